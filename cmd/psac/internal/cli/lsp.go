package cli

import (
	"github.com/psa-lang/psac/cmd/psac/internal/lsp"
	"github.com/spf13/cobra"
)

func newLSP() *cobra.Command {
	var options lsp.Options
	cmd := &cobra.Command{
		Use:   "lsp",
		Short: "Serve an editor over the Language Server Protocol",
		Long: `Lsp is started by an editor, and talks to it on standard input and output. It gives
diagnostics, hover, navigation, rename, completion, formatting, and results as hints.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			options.Version = version()
			return lsp.Serve(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout(), options)
		},
	}
	cmd.Flags().StringArrayVar(&options.Allow, "allow", nil, "let models read this `FOLDER` too")
	cmd.Flags().Bool("stdio", true, "has no effect; many editors pass it")
	return cmd
}
