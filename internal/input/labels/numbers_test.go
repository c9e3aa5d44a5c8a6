package labels_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

func TestNumbersAreMadePlainWhereOnlyOneReadingFits(t *testing.T) {
	for _, c := range [][4]string{ // separator, cells, values, warning
		{",", "1,234.5|0.04", "1234.5|0.04", ""},
		{",", "1,200|1,234,567", "1200|1234567", ""},
		{";", "1.234,5|0,04", "1234.5|0.04", ""},
		{";", "1.200|1.234.567", "1200|1234567", ""},
		{";", "1 234,5|NA", "1234.5|NA", ""},
		{";", "1\u202f200|1'300", "1200|1300", ""},
		{";", "1,200|7", "1,200|7", "could be 1200 or 1.200"},
		{",", "1,200|7", "1,200|7", "could be 1200 or 1.200"},
		{";", "1.200|7", "1.200|7", "read as a decimal point"},
		{",", "1,2|3", "1,2|3", ""},
		{";", "1 2|007", "1 2|007", ""},
	} {
		first, second, _ := strings.Cut(c[1], "|")
		content := fmt.Sprintf("record%sv\na%[1]s\"%s\"\nb%[1]s\"%[3]s\"", c[0], first, second)
		file, err := labels.Parse("l.csv", []byte(content), "")
		if err != nil {
			t.Fatal(err)
		}
		table, err := file.Join(labels.Records{IDs: []string{"a", "b"}})
		if err != nil {
			t.Fatal(err)
		}
		var a, b labels.Facts
		table.Apply("a", &a)
		table.Apply("b", &b)
		got, said := a.Extra[0].Value+"|"+b.Extra[0].Value, strings.Join(table.Warnings, "")
		if got != c[2] || !strings.Contains(said, c[3]) || c[3] == "" && said != "" {
			t.Errorf("%q gives %q and says %q", c, got, said)
		}
	}
}
