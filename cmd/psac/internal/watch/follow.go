package watch

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/fsnotify/fsnotify"
	"golang.org/x/text/unicode/norm"
)

// follower watches folders, never files: an editor that saves by renaming replaces
// the file, and a watch on it would go with it.
type follower struct {
	*fsnotify.Watcher

	mutex   sync.Mutex
	wanted  map[string]bool // paths that matter, and the folders above them
	listed  map[string]bool // folders in which any model file matters
	watched map[string]fs.FileInfo
}

func newFollower() (*follower, error) {
	watcher, err := fsnotify.NewBufferedWatcher(1 << 10)
	if err != nil {
		return nil, fmt.Errorf("cannot follow the files: %w", err)
	}
	return &follower{Watcher: watcher, watched: map[string]fs.FileInfo{}}, nil
}

// follow makes paths the ones that matter. It reports whether a change to one of
// them could have gone unnoticed until now.
func (f *follower) follow(paths []string) (missed bool, err error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	wanted, listed := map[string]bool{}, map[string]bool{}
	folders := map[string]bool{} // true if the model is read from it
	for _, path := range paths {
		for _, step := range route(path) {
			missed = missed || !f.matters(step)
			// An import may leave out the extension.
			name := fold(step)
			wanted[name], wanted[name+".psa"], wanted[strings.TrimSuffix(name, ".psa")] = true, true, true
			if info, err := os.Stat(step); err == nil && info.IsDir() {
				missed = missed || !f.listed[fold(step)]
				listed[fold(step)], folders[step] = true, true
			}
			for dir, needed := filepath.Dir(step), true; dir != step; step, dir, needed = dir, filepath.Dir(dir), false {
				wanted[fold(dir)], folders[dir] = true, folders[dir] || needed
			}
		}
	}
	f.wanted, f.listed = wanted, listed
	added, err := f.watch(folders)
	return missed || added, err
}

// watch adds and drops watches to match. The folders further up only tell of a
// folder that is moved or made, so those that cannot be watched are passed over.
func (f *follower) watch(folders map[string]bool) (added bool, err error) {
	current := map[string]fs.FileInfo{}
	for dir := range folders {
		if info, err := os.Lstat(dir); err == nil && info.IsDir() {
			current[dir] = info
		}
	}
	live := map[string]bool{}
	for _, dir := range f.WatchList() {
		live[dir] = true
	}
	maps.DeleteFunc(f.watched, func(dir string, was fs.FileInfo) bool {
		if live[dir] && os.SameFile(was, current[dir]) {
			return false
		}
		_ = f.Remove(dir) // the watch on a deleted folder has gone already
		return true
	})
	for dir, info := range current {
		if f.watched[dir] != nil {
			continue
		}
		switch err := f.Add(dir); {
		case err == nil:
			f.watched[dir], added = info, true
		case folders[dir] && !errors.Is(err, fs.ErrNotExist):
			return added, fmt.Errorf("cannot follow %s: %w", dir, err)
		}
	}
	return added, nil
}

// route returns the links that lead to a path, and then the path itself, each by a
// name that passes through no link. The path need not exist.
func route(path string) []string {
	const maxLinks = 40
	if !filepath.IsAbs(path) {
		// Not filepath.Abs: the working folder's name may hold a link, which ".." leaves by its real parent.
		cwd, _ := filepath.Abs(".")
		if real, err := filepath.EvalSymlinks(cwd); err == nil {
			cwd = real
		}
		path = filepath.Join(cwd, path)
	}
	var links []string
	path = filepath.Clean(path)
	for len(links) < maxLinks {
		link, target := firstLink(path)
		if link == "" {
			break
		}
		links, path = append(links, link), filepath.Join(target, path[len(link):])
	}
	return append(links, path)
}

// firstLink returns the shortest start of a path that is a link, and where that points.
func firstLink(path string) (link, target string) {
	dir := filepath.Dir(path)
	if dir == path {
		return "", ""
	}
	if link, target = firstLink(dir); link != "" {
		return link, target
	}
	target, err := os.Readlink(path)
	if err != nil {
		return "", ""
	}
	if !filepath.IsAbs(target) {
		target = filepath.Join(dir, target)
	}
	return path, target
}

// fold gives one name to the spellings that some file system takes as the same.
func fold(path string) string { return strings.ToLower(norm.NFC.String(filepath.Clean(path))) }

func (f *follower) matters(path string) bool {
	path = fold(path)
	return f.wanted[path] || f.listed[filepath.Dir(path)] && mayBeModel(filepath.Base(path))
}

// mayBeModel keeps swap files, backups and redirected output from cancelling work.
func mayBeModel(name string) bool {
	switch filepath.Ext(name) {
	case ".psa", ".xml", ".opsa", ".ftp", ".ftap", ".bif", ".xdsl":
		return !strings.HasPrefix(name, ".")
	}
	return false
}

func (f *follower) concerns(event fsnotify.Event) bool {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	// Windows reports a write to a folder for any change inside it.
	if f.watched[event.Name] != nil && !event.Has(fsnotify.Create|fsnotify.Remove|fsnotify.Rename) {
		return false
	}
	return f.matters(event.Name)
}

// drain drops the events that have arrived, since the files are about to be read.
func (f *follower) drain() {
	for range len(f.Events) {
		<-f.Events
	}
}
