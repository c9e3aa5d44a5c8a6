package tautstring

type puller struct{ funnel funnel }

func (p *puller) pull(c *contacts, first int) { p.funnel.pull(c, first, 0) }
