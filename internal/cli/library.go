package cli

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/plain"
)

func (a *app) rmCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "rm ID",
		Short:             "Forget a video; a published source file is never deleted",
		Long:              "Forget a video, or a collection with its videos. A published source file is never deleted.",
		Example:           "  tdht-node rm ID    # ls lists the ids; a link or the exact title works too",
		Args:              takesVideo("a video's ID"),
		ValidArgsFunction: a.completeIDs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			v, err := ask[api.Ref](cmd.Context(), a.offline, "rm", api.Request{Link: oneText(args)})
			if err != nil {
				return err
			}
			return report(a, v, "Removed %s", v.Title)
		},
	}
}

// ask posts req to the node that connect returns.
func ask[T any](ctx context.Context, connect func(context.Context) (*api.Client, error), route string, req api.Request) (none T, err error) {
	c, err := connect(ctx)
	if err != nil {
		return none, err
	}
	return api.Post[T](ctx, c, route, req)
}

// completeIDs offers a running node's videos for the first n arguments.
func (a *app) completeIDs(n int) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) (ids []cobra.Completion, _ cobra.ShellCompDirective) {
		const noFiles = cobra.ShellCompDirectiveNoFileComp
		if len(args) >= n || a.findDir() != nil {
			return nil, noFiles
		}
		c, err := api.Connect(a.dir)
		if err != nil {
			return nil, noFiles
		}
		list, _ := api.Get[api.Videos](cmd.Context(), c, "videos")
		for _, v := range append(list.Collections, list.Videos...) {
			if strings.HasPrefix(v.ID, typed) {
				ids = append(ids, cobra.CompletionWithDesc(v.ID, plain.Line(v.Title)))
			}
		}
		return ids, noFiles
	}
}
