package teletraffic_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/teletraffic/teletraffic"

// floors lists the module's packages from the bottom up. A package may import
// those on lower floors and those under its own folder.
var floors = [][]string{
	{"."},
	{"internal"},
	{"fluid", "fokkerplanck", "matrixgeo", "polling", "qna", "tandem"},
	{"network"},
	{"network/netfile"},
	{"network/sim"},
	{"network/plan"},
	{"examples"},
}

// confined maps a dependency to the only folder that may import it.
var confined = map[string]string{
	"gonum.org/v1/plot":            "examples",
	"golang.org/x/text":            "network/netfile",
	"github.com/gopacket/gopacket": "network/netfile/capture",
	"golang.org/x/exp":             "nowhere",
}

func under(name, folder string) bool { return name == folder || strings.HasPrefix(name, folder+"/") }

func locate(pkg string) (floor int, folder string) {
	floor = -1
	for i, folders := range floors {
		for _, f := range folders {
			if under(pkg, f) {
				floor, folder = i, f
			}
		}
	}
	return floor, folder
}

func allowed(pkg, imported string) bool {
	for dependency, folder := range confined {
		if under(imported, dependency) {
			return under(pkg, folder)
		}
	}
	if !under(imported, module) {
		return true
	}
	floor, folder := locate(pkg)
	importedFloor, importedFolder := locate(path.Join(".", strings.TrimPrefix(imported, module)))
	if folder == "network/sim" && slices.Contains(floors[2], importedFolder) {
		return false // the simulator must stay a second opinion
	}
	return importedFloor < floor || importedFolder == folder
}

func TestImportsPointDown(t *testing.T) {
	err := filepath.WalkDir(".", func(file string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(file, ".go") || strings.HasSuffix(file, "_test.go") {
			return err
		}
		pkg := filepath.ToSlash(filepath.Dir(file))
		if floor, _ := locate(pkg); floor < 0 {
			t.Errorf("%s has no place in the layout", pkg)
		}
		parsed, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range parsed.Imports {
			if imported := strings.Trim(spec.Path.Value, `"`); !allowed(pkg, imported) {
				t.Errorf("%s may not import %s", file, imported)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
