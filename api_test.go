package teletraffic_test

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
)

// plainValues lists the structs that users may compare and use as map keys. Such
// a struct can never gain a slice, a map or a function.
var plainValues = []string{
	"teletraffic.Warning", "network.Position", "sim.Estimate",
}

// publicPackage is a package that users can import.
type publicPackage struct {
	*types.Package
	files []*ast.File
}

var positions = token.NewFileSet()

// loadPublicPackages reads types from the compiler's export data, and comments
// from the source.
var loadPublicPackages = sync.OnceValues(func() ([]publicPackage, error) {
	list := exec.Command("go", "list", "-export", "-f", `{{.ImportPath}}|{{.Export}}|{{.Dir}}|{{join .GoFiles "|"}}`, "./...")
	list.Stderr = os.Stderr
	listing, err := list.Output()
	if err != nil {
		return nil, err
	}
	var packages []publicPackage
	for line := range strings.Lines(string(listing)) {
		fields := strings.Split(strings.TrimSpace(line), "|")
		path, export, dir, names := fields[0], fields[1], fields[2], fields[3:]
		if under(path, module+"/examples") || slices.Contains(strings.Split(path, "/"), "internal") {
			continue
		}
		var p publicPackage
		open := func(string) (io.ReadCloser, error) { return os.Open(export) }
		if p.Package, err = importer.ForCompiler(positions, "gc", open).Import(path); err != nil {
			return nil, err
		}
		for _, name := range names {
			file, err := parser.ParseFile(positions, filepath.Join(dir, name), nil, parser.ParseComments)
			if err != nil {
				return nil, err
			}
			p.files = append(p.files, file)
		}
		packages = append(packages, p)
	}
	return packages, nil
})

func publicPackages(t *testing.T) []publicPackage {
	packages, err := loadPublicPackages()
	if err != nil || len(packages) < len(floors) {
		t.Fatalf("found %d public packages: %v", len(packages), err)
	}
	return packages
}

// publicObjects returns the exported names of all public packages, with the
// exported fields and methods of their types, by qualified name.
func publicObjects(t *testing.T) map[string]types.Object {
	objects := map[string]types.Object{}
	add := func(prefix string, o types.Object) {
		if o.Exported() {
			objects[prefix+"."+o.Name()] = o
		}
	}
	for _, p := range publicPackages(t) {
		for _, name := range p.Scope().Names() {
			o := p.Scope().Lookup(name)
			add(p.Name(), o)
			named, ok := o.Type().(*types.Named)
			if _, isType := o.(*types.TypeName); !ok || !isType || !o.Exported() {
				continue
			}
			for method := range named.Methods() {
				add(p.Name()+"."+name, method)
			}
			switch u := named.Underlying().(type) {
			case *types.Struct:
				for field := range u.Fields() {
					add(p.Name()+"."+name, field)
				}
			case *types.Interface:
				for method := range u.Methods() {
					add(p.Name()+"."+name, method)
				}
			}
		}
	}
	return objects
}

func TestStructsCanGainFields(t *testing.T) {
	objects := publicObjects(t)
	for name, o := range objects {
		_, isType := o.(*types.TypeName)
		_, isStruct := o.Type().Underlying().(*types.Struct)
		if isType && isStruct && types.Comparable(o.Type()) != slices.Contains(plainValues, name) {
			t.Errorf("%s must be either a listed plain value or not comparable; a first field _ [0]func() makes it so", name)
		}
	}
	for _, name := range plainValues {
		if objects[name] == nil {
			t.Errorf("the plain value %s does not exist", name)
		}
	}
}

// loosePart returns the empty interface, or the type that users cannot name,
// within a type. It returns nil if there is neither.
func loosePart(typ types.Type) types.Type {
	var parts []types.Type
	switch typ := types.Unalias(typ).(type) {
	case *types.Interface:
		if typ.Empty() {
			return typ
		}
	case *types.Named:
		if o := typ.Obj(); o.Pkg() != nil && (!o.Exported() || strings.Contains(o.Pkg().Path(), "/internal/")) {
			return typ
		}
		parts = slices.Collect(typ.TypeArgs().Types())
	case *types.Signature:
		parts = append(parts, typ.Params(), typ.Results())
	case *types.Tuple:
		for v := range typ.Variables() {
			parts = append(parts, v.Type())
		}
	case *types.Map:
		parts = append(parts, typ.Key(), typ.Elem())
	case interface{ Elem() types.Type }:
		parts = append(parts, typ.Elem())
	}
	for _, part := range parts {
		if loose := loosePart(part); loose != nil {
			return loose
		}
	}
	return nil
}

func TestTypesArePrecise(t *testing.T) {
	for name, o := range publicObjects(t) {
		typ := o.Type()
		if _, isType := o.(*types.TypeName); isType {
			typ = typ.Underlying()
		}
		if loose := loosePart(typ); loose != nil {
			t.Errorf("%s puts %v in the API", name, loose)
		}
	}
}

// A function cannot be encoded, so an untagged Progress stops its model from being saved.
func TestProgressIsLeftOutOfJSON(t *testing.T) {
	for name, o := range publicObjects(t) {
		_, isType := o.(*types.TypeName)
		s, isStruct := o.Type().Underlying().(*types.Struct)
		for i := 0; isType && isStruct && i < s.NumFields(); i++ {
			if s.Field(i).Type().String() == module+".Progress" && reflect.StructTag(s.Tag(i)).Get("json") != "-" {
				t.Errorf(`%s.%s lacks the tag json:"-"`, name, s.Field(i).Name())
			}
		}
	}
}

func TestEveryNameIsDocumented(t *testing.T) {
	for _, p := range publicPackages(t) {
		if !slices.ContainsFunc(p.files, func(f *ast.File) bool { return f.Doc != nil }) {
			t.Errorf("package %s has no doc comment", p.Name())
		}
		for _, file := range p.files {
			for _, decl := range file.Decls {
				for _, name := range undocumented(decl) {
					if name.IsExported() {
						t.Errorf("%v: %s has no doc comment", positions.Position(name.Pos()), name)
					}
				}
			}
		}
	}
}

// undocumented returns the names in a declaration that no comment describes,
// leaving out the members of unexported types.
func undocumented(decl ast.Decl) (names []*ast.Ident) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		if decl.Doc == nil && (decl.Recv == nil || ast.IsExported(strings.TrimPrefix(types.ExprString(decl.Recv.List[0].Type), "*"))) {
			names = append(names, decl.Name)
		}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			switch spec := spec.(type) {
			case *ast.ValueSpec:
				if decl.Doc == nil && spec.Doc == nil && spec.Comment == nil {
					names = append(names, spec.Names...)
				}
			case *ast.TypeSpec:
				if decl.Doc == nil && spec.Doc == nil {
					names = append(names, spec.Name)
				}
				if spec.Name.IsExported() {
					names = append(names, undocumentedMembers(spec.Type)...)
				}
			}
		}
	}
	return names
}

// undocumentedMembers lets a member share the last comment above it, if that names it.
func undocumentedMembers(typ ast.Expr) (names []*ast.Ident) {
	var members []*ast.Field
	switch typ := typ.(type) {
	case *ast.StructType:
		members = typ.Fields.List
	case *ast.InterfaceType:
		members = typ.Methods.List
	}
	var last string
	for _, member := range members {
		if member.Doc != nil {
			last = member.Doc.Text()
			continue
		}
		for _, name := range member.Names {
			if member.Comment == nil && !strings.Contains(last, name.Name) {
				names = append(names, name)
			}
		}
	}
	return names
}
