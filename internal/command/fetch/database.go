package fetch

import (
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// PhysioNet is the address below which its open databases lie.
const PhysioNet = "https://physionet.org/files"

// Database is a name and a version, as in PhysioNet's addresses.
type Database struct{ Name, Version string }

func (d Database) String() string { return d.Name + "/" + d.Version }

var usualVersions = map[string]string{
	"ptbdb": "1.0.0", "ptb-xl": "1.0.3", "ludb": "1.0.1", "mimic-iv-ecg": "1.0", "mimic-iv-ecg-demo": "0.1",
	"challenge-2020": "1.0.2", "challenge-2021": "1.0.3", "nstdb": "1.0.0",
}

// Known returns the databases that need no version.
func Known() []string { return slices.Sorted(maps.Keys(usualVersions)) }

var databaseSpec = regexp.MustCompile(`^([a-z0-9][a-z0-9_-]*)(?:[/@](\d[0-9a-z.]*))?/?$`)

// ParseDatabase reads "ptbdb" or "name/version".
func ParseDatabase(spec string) (Database, error) {
	match := databaseSpec.FindStringSubmatch(strings.ToLower(spec))
	if match != nil {
		d := Database{match[1], match[2]}
		if d.Name == "ptbxl" {
			d.Name = "ptb-xl"
		}
		if d.Version == "" {
			d.Version = usualVersions[d.Name]
		}
		if d.Version != "" {
			return d, nil
		}
	}
	return Database{}, fmt.Errorf(
		"unknown database %q: name one of %s, or any other with its version, as in incartdb/1.0.0",
		spec, strings.Join(Known(), ", "))
}

// ParseMirror checks an address and drops its last slash.
func ParseMirror(address string) (string, error) {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || strings.ContainsAny(address, "?#") {
		return "", fmt.Errorf("%q is no address of a folder, such as %s", address, PhysioNet)
	}
	return strings.TrimRight(address, "/"), nil
}
