package cli

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/lang/bif"
	"github.com/psa-lang/psac/lang/ftap"
	"github.com/psa-lang/psac/lang/openpsa"
	"github.com/psa-lang/psac/lang/xdsl"
	"github.com/spf13/cobra"
)

// modelFormat is a format that convert writes, and its extension.
type modelFormat string

const (
	toPSA  modelFormat = "psa"
	toXML  modelFormat = "xml"
	toBIF  modelFormat = "bif"
	toXDSL modelFormat = "xdsl"
	toFTAP modelFormat = "ftap"
)

// conversion is one run of convert.
type conversion struct {
	to       modelFormat
	output   string // empty for standard output
	toFolder bool
	tidy     bool
	sources  compiler.Sources
}

// convertedFile is a file to write.
type convertedFile struct {
	path, text string
	isData     bool // a .psa file names it
}

func newConvert() *cobra.Command {
	var c conversion
	cmd := &cobra.Command{
		Use:   "convert MODEL...",
		Short: "Convert a model to .psa, Open-PSA XML, FTAP, BIF or XDSL",
		Long: `Convert writes a model in the format that --to or the extension of -o names, or
else as .psa. Given a folder, it writes a large model with a file for each tree.
With --tidy, or from SAPHIRE, the folder has a file for each system and each event tree,
a table of events, and the real identifiers where labels hold them.
What the format cannot express is an error that names it, and nothing is written.
A .psa model takes copies of the tables that it names to its new folder.`,
		Example: `  psac convert plant.xml -o plant/ --tidy
  psac convert plant/ -o plant.xml
  psac convert plant/ -o plant.ftp
  psac convert asia.bif --to xdsl`,
		Args: needModel,
		RunE: func(cmd *cobra.Command, paths []string) error {
			c.sources.Paths = paths
			if err := c.chooseFormat(); err != nil {
				return err
			}
			return c.run(cmd)
		},
	}
	cmd.Flags().StringVarP(&c.output, "output", "o", "", "the `FILE` or folder to write (default: standard output)")
	cmd.Flags().StringArrayVar(&c.sources.Allow, "allow", nil,
		"let the model read files in a `FOLDER` outside its own (repeatable)")
	cmd.Flags().BoolVar(&c.tidy, "tidy", false, "reorganise the model into a folder to keep; events may be renamed")
	addChoice(cmd, &c.to, "to", "the format to write", toPSA, toXML, toBIF, toXDSL, toFTAP)
	return cmd
}

func (c *conversion) chooseFormat() error {
	if c.output == "-" {
		c.output = ""
	}
	extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(c.output), "."))
	info, err := os.Stat(c.output)
	c.toFolder = err == nil && info.IsDir() ||
		err != nil && c.output != "" &&
			(os.IsPathSeparator(c.output[len(c.output)-1]) || extension == "" && (c.to == "" || c.to == toPSA))
	named := modelFormat(strings.NewReplacer("opsa", string(toXML), "ftp", string(toFTAP)).Replace(extension))
	switch known := slices.Contains([]modelFormat{toPSA, toXML, toBIF, toXDSL, toFTAP}, named) && !c.toFolder; {
	case known && c.to != "" && c.to != named:
		return usagef("--to %s does not agree with the extension of %s", c.to, c.output)
	case known:
		c.to = named
	case !c.toFolder && (extension == "xlsx" || extension == "xlsm"):
		return usagef("a workbook is read but not written; convert writes .psa, .xml, .ftp, .bif and .xdsl")
	case c.to == "" && extension != "" && !c.toFolder:
		const message = "cannot tell a format from the name %s; end it in .psa, .xml, .ftp, .bif or .xdsl, or pass --to"
		return usagef(message, c.output)
	case c.to == "":
		c.to = toPSA
	}
	return nil
}

func (c *conversion) run(cmd *cobra.Command) error {
	read := compiler.Read(cmd.Context(), c.sources)
	if read.Err != nil {
		return read.Err
	}
	if err := c.checkTidy(read.Model.Files()); err != nil {
		return err
	}
	say(cmd, diagnostics(read.Model.Warnings))
	files, err := c.translate(cmd, read)
	if err != nil {
		return err
	}
	if c.output != "" {
		if err := c.checkDestination(files, read.Sources); err != nil {
			return err
		}
	}
	if err := c.readBack(cmd.Context(), files); err != nil {
		return err
	}
	if c.output == "" {
		return emit(cmd, files[0].text)
	}
	for _, file := range files {
		if c.toFolder || file.isData {
			if err := os.MkdirAll(filepath.Dir(file.path), 0o777); err != nil {
				return fmt.Errorf("cannot make the folder: %w", err)
			}
		}
		if err := save(file.path, []byte(file.text)); err != nil {
			return err
		}
	}
	return nil
}

func (c *conversion) translate(cmd *cobra.Command, read *compiler.Inspection) ([]convertedFile, error) {
	model, name := read.Model, modelName(c.sources.Paths[0])
	path := c.output
	if c.toFolder {
		path = filepath.Join(c.output, name+"."+string(c.to))
	}
	if c.to == toPSA {
		return c.withData(cmd, read, path)
	}
	decls, err := model.Flatten(cmd.Context())
	if err == nil && c.to == toFTAP {
		say(cmd, diagnostics(leftOut(decls, "FTAP holds only gates and events")))
		return ftapFile(cmd, model, path)
	}
	if err == nil && c.to != toXML {
		say(cmd, diagnostics(leftOut(decls, "a Bayesian network holds only variables")))
		decls, err = model.Network()
	}
	if err != nil {
		return nil, err
	}
	write := map[modelFormat]func(string, []*lang.Decl) (string, lang.Diagnostics){
		toXML: openpsa.Write, toBIF: bif.Write, toXDSL: xdsl.Write,
	}[c.to]
	text, diags := write(name, decls)
	return oneFile(cmd, path, text, diags)
}

func ftapFile(cmd *cobra.Command, model *compiler.Model, path string) ([]convertedFile, error) {
	decls, results, err := model.FaultTree(cmd.Context())
	if err != nil {
		return nil, err
	}
	text, diags := ftap.Write(decls, results)
	return oneFile(cmd, path, text, diags)
}

// oneFile returns what a writer made, or its errors.
func oneFile(cmd *cobra.Command, path, text string, diags lang.Diagnostics) ([]convertedFile, error) {
	diags.Sort()
	if diags.HasErrors() {
		return nil, slices.DeleteFunc(diags, func(d *lang.Diagnostic) bool { return d.Severity != lang.Error })
	}
	say(cmd, diagnostics(diags))
	return []convertedFile{{path: path, text: text}}, nil
}

// leftOut warns of what a format of point values has no place for.
func leftOut(decls []*lang.Decl, reason string) (diags lang.Diagnostics) {
	for _, d := range decls {
		if d.Kind == lang.MetricDecl || d.Kind == lang.RequirementDecl || d.Kind == lang.ScenarioDecl {
			diags.Warnf(d.Name.Span, "%s %s is left out: %s", d.Kind, d.Name.Text, reason)
		}
	}
	if i := slices.IndexFunc(decls, func(d *lang.Decl) bool { return d.Attributes != nil }); i >= 0 {
		const message = "the attributes of %s, and all others, are left out: %s"
		diags.Warnf(decls[i].Name.Span, message, decls[i].Name.Text, reason)
	}
	if i := slices.IndexFunc(decls, func(d *lang.Decl) bool { return d.Uncertain }); i >= 0 {
		diags.Warnf(decls[i].Name.Span, "%s and every other uncertain value is written as its mean", decls[i].Name.Text)
	}
	return diags
}

// checkDestination protects the inputs, and keeps a folder to one model.
func (c *conversion) checkDestination(files []convertedFile, inputs []*lang.Source) error {
	for _, file := range files {
		if slices.ContainsFunc(inputs, func(input *lang.Source) bool { return isSameFile(input.Name, file.path) }) {
			return usagef("%s is part of the model being converted; name another place with -o", file.path)
		}
	}
	if !c.toFolder || c.to != toPSA {
		return nil
	}
	entries, _ := os.ReadDir(c.output) // the folder need not exist yet
	for _, entry := range entries {
		path := filepath.Join(c.output, entry.Name())
		written := slices.ContainsFunc(files, func(file convertedFile) bool { return file.path == path })
		if !written && strings.EqualFold(filepath.Ext(path), ".psa") && !strings.HasPrefix(entry.Name(), ".") {
			return usagef("%s would become part of the converted model; remove it, or name an empty folder with -o", path)
		}
	}
	return nil
}

// readBack checks the files as if they were written, so that none is left that psac
// would refuse: an import by a relative path, say, may not hold in the new place.
func (c *conversion) readBack(ctx context.Context, files []convertedFile) error {
	sources := compiler.Sources{Overlay: map[string][]byte{}, Allow: c.sources.Allow}
	for _, file := range files {
		path := file.path
		if !file.isData && !strings.EqualFold(filepath.Ext(path), "."+string(c.to)) {
			path = filepath.Join(c.home(), "converted."+string(c.to))
		}
		full, err := filepath.Abs(path)
		if err != nil {
			return err
		}
		if !file.isData {
			sources.Paths = append(sources.Paths, path)
		}
		sources.Overlay[full] = []byte(file.text)
	}
	_, err := compiler.Load(ctx, sources)
	if err != nil && ctx.Err() == nil {
		return unreadable(err)
	}
	return err
}

func unreadable(err error) error {
	return fmt.Errorf("nothing was written, because the converted model would have errors:\n%s", describe(err))
}

// home is the folder of the model being converted.
func (c *conversion) home() string {
	if info, err := os.Stat(c.sources.Paths[0]); err == nil && info.IsDir() {
		return c.sources.Paths[0]
	}
	return filepath.Dir(c.sources.Paths[0])
}
