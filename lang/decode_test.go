package lang

import (
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

func TestNewSourceDecodesFilesAsPeopleSaveThem(t *testing.T) {
	const hangul, latin = "event 펌프 \"냉각 펌프\" = 0.1\n", "event Défaut \"Größe – 5 °C\" = 0.1\n"
	const declared = "<?xml version=\"1.0\" encoding=\"ISO-8859-5\"?>\n<a>Насос</a>\n"
	for name, c := range map[string]struct {
		text string
		enc  encoding.Encoding
	}{
		"UTF-8 with a mark":    {hangul, unicode.UTF8BOM},
		"UTF-16 LE":            {hangul, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		"UTF-16 LE, no mark":   {hangul, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		"UTF-16 BE, no mark":   {latin, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		"UTF-32 LE":            {hangul, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
		"UTF-32 BE":            {hangul, utf32.UTF32(utf32.BigEndian, utf32.UseBOM)},
		"CP949":                {hangul, korean.EUCKR},
		"Windows-1252":         {latin, charmap.Windows1252},
		"a declared code page": {declared, charmap.ISO8859_5},
	} {
		for _, ending := range []string{"\n", "\r\n", "\r"} {
			data, err := c.enc.NewEncoder().Bytes([]byte(strings.ReplaceAll(c.text, "\n", ending)))
			if err != nil {
				t.Fatal(name, err)
			}
			if src, err := NewSource("in", data); err != nil || src.Text != c.text {
				t.Errorf("%s with %q: got %+v, %v", name, ending, src, err)
			}
		}
	}
	if src, err := NewSource("in", []byte(norm.NFD.String(hangul))); err != nil || src.Text != hangul {
		t.Errorf("decomposed: got %+v, %v", src, err)
	}
}

func TestNewSourceNamesWhatItCannotDecode(t *testing.T) {
	for data, want := range map[string]string{
		"PK\x03\x04\x00\x00": "not a text file",
		"<?xml version=\"1.0\" encoding=\"Shift_JIS\"?><a>\x83\x7c</a>": "the encoding Shift_JIS is not supported",
		"\xef\xbb\xbfevent \"caf\xe9\"\n":                               "line 1",
		"event 펌프 = 0.1\nevent caf\xe9 = 0.1\n":                         "line 2",
	} {
		if _, err := NewSource("in", []byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", data, err, want)
		}
	}
}

func FuzzNewSource(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00\n\x00"))
	f.Add([]byte("<?xml version='1.0' encoding='euc-kr'?>\xc6\xdf"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if src, err := NewSource("in", data); err == nil && (!utf8.ValidString(src.Text) || strings.ContainsAny(src.Text, "\r\x00")) {
			t.Errorf("got %q", src.Text)
		}
	})
}
