package history

import (
	"slices"
	"testing"
)

func TestGroupsShareTheirLastLinks(t *testing.T) {
	var tree Tree
	tree.Build([][]int{{4, 2}, {}, {2}, {7}, {3, 2}, {4, 2}})
	wantOrder := []int32{1, 2, 4, 0, 5, 3}
	wantGroups := []Group{{2, 1, 1, 5, 2}, {3, 2, 2, 3, 3}, {4, 2, 3, 5, 5}, {7, 1, 5, 6, 6}}
	if !slices.Equal(tree.Order, wantOrder) || !slices.Equal(tree.Groups, wantGroups) {
		t.Errorf("got %v %v, want %v %v", tree.Order, tree.Groups, wantOrder, wantGroups)
	}
}
