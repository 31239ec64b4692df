// Go's readers. Its library writes no files, so this does what its callers commonly do.
package main

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"compress/bzip2"
	"compress/gzip"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

func main() {
	readers := map[string]func(archive, folder string) error{"Go tar": readTar, "Go zip": readZip}
	lines := bufio.NewScanner(os.Stdin)
	for lines.Scan() {
		fields := strings.Split(lines.Text(), "\t")
		if err := readers[fields[0]](fields[1], fields[2]); err != nil {
			fmt.Printf("%q\n", err.Error())
		} else {
			fmt.Println("ok")
		}
	}
}

func readTar(archive, folder string) error {
	file, err := os.Open(archive)
	if err != nil {
		return err
	}
	defer file.Close()
	var stream io.Reader = file
	switch filepath.Ext(archive) {
	case ".gz", ".tgz":
		if stream, err = gzip.NewReader(file); err != nil {
			return err
		}
	case ".bz2":
		stream = bzip2.NewReader(file)
	}
	entries := tar.NewReader(stream)
	for {
		header, err := entries.Next()
		if err == io.EOF {
			return nil
		}
		if err == nil {
			err = writeTarEntry(folder, header, entries)
		}
		if err != nil {
			return err
		}
	}
}

func writeTarEntry(folder string, header *tar.Header, content io.Reader) error {
	mode := header.FileInfo().Mode()
	switch {
	case header.Typeflag == tar.TypeXGlobalHeader:
		return nil
	case header.Typeflag == tar.TypeLink:
		return link(folder, header.Name, header.Linkname)
	case mode.Type() == fs.ModeSymlink:
		return write(folder, header.Name, mode, strings.NewReader(header.Linkname))
	}
	return write(folder, header.Name, mode, content)
}

func readZip(archive, folder string) error {
	opened, err := zip.OpenReader(archive)
	if err != nil {
		return err
	}
	defer opened.Close()
	for _, entry := range opened.File {
		content, err := entry.Open()
		if err != nil {
			return err
		}
		err = write(folder, entry.Name, entry.Mode(), content)
		content.Close()
		if err != nil {
			return err
		}
	}
	return nil
}

// place gives a name's path, which is within the folder and leads through no symlink.
func place(folder, name string) (string, error) {
	path := filepath.Join(folder, filepath.Clean("/"+name))
	for above := filepath.Dir(path); len(above) > len(folder); above = filepath.Dir(above) {
		if info, err := os.Lstat(above); err == nil && !info.IsDir() {
			return "", fmt.Errorf("%s is not a folder", above)
		}
	}
	return path, os.MkdirAll(filepath.Dir(path), 0o755)
}

func link(folder, name, target string) error {
	path, err := place(folder, name)
	if err != nil {
		return err
	}
	source, err := place(folder, target)
	if err != nil {
		return err
	}
	return os.Link(source, path)
}

// The content of a symlink is its target.
func write(folder, name string, mode fs.FileMode, content io.Reader) error {
	path, err := place(folder, name)
	if err != nil {
		return err
	}
	if mode.IsDir() {
		return os.MkdirAll(path, 0o755)
	}
	if path == folder {
		return fmt.Errorf("a file has the name %q", name)
	}
	data, err := io.ReadAll(io.LimitReader(content, 1<<24))
	if err != nil {
		return err
	}
	os.Remove(path)
	switch mode.Type() {
	case fs.ModeSymlink:
		return os.Symlink(string(data), path)
	case 0:
		if err := os.WriteFile(path, data, 0o644); err != nil {
			return err
		}
		return os.Chmod(path, 0o644|mode&(fs.ModeSetuid|fs.ModeSetgid))
	}
	// A note stands in for a device, a pipe or a socket.
	return os.WriteFile(path, []byte("special "+mode.Type().String()), 0o644)
}
