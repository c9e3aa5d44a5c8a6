package data

import (
	"errors"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/format"
)

func (o Options) given() (given format.Given, err error) {
	var unitErr, leadsErr error
	given.Rate = o.InputRate
	given.Unit, unitErr = format.ParseUnit(o.InputUnit)
	if o.InputLeads != "" {
		given.Leads, leadsErr = format.ParseLeads(strings.Split(o.InputLeads, ","))
	}
	return given, errors.Join(format.CheckRate(given.Rate), unitErr, leadsErr)
}
