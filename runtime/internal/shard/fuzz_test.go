package shard_test

import (
	"context"
	"encoding/json"
	"os"
	"testing"
	"time"

	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/internal/shard"
	"github.com/psa-lang/psac/runtime/program"
)

func soundShard(f *testing.F) *runtime.Shard {
	data, err := os.ReadFile("../../../internal/ir/testdata/network1.psap")
	if err != nil {
		f.Fatal(err)
	}
	p, err := program.Decode(data)
	if err != nil {
		f.Fatal(err)
	}
	query := runtime.Query{Sampling: &runtime.Sampling{Samples: 4}, Share: &runtime.Share{Index: 1, Count: 1}}
	report, err := runtime.Run(f.Context(), p, query)
	if err == nil {
		_, err = runtime.Merge(f.Context(), []string{"sound"}, []*runtime.Shard{report.Shard})
	}
	if err != nil {
		f.Fatal(err)
	}
	return report.Shard
}

// FuzzMerge changes the fields, the query and the numbers of a sound shard, and seals it with the right checksum, which
// would otherwise stop it. The merge must refuse it or answer. The program in it has fuzz targets of its own.
func FuzzMerge(f *testing.F) {
	const manySamples = 10_000 // more are allowed, and only slow
	sound := soundShard(f)
	f.Add([]byte(`{"index": 1, "count": 1}`), sound.Query, sound.Values[0])
	f.Fuzz(func(t *testing.T, fields, query, values []byte) {
		s := *sound
		s.Program, s.Query, s.Values = nil, nil, nil // or decoding would write over the sound one's
		var asked runtime.Query
		if json.Unmarshal(fields, &s) != nil ||
			json.Unmarshal(query, &asked) == nil && asked.Sampling != nil && asked.Sampling.Samples > manySamples {
			return
		}
		s.Program, s.Query, s.Values = sound.Program, query, append(s.Values, values)
		s.Checksum = shard.Checksum(&s)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		report, err := runtime.Merge(ctx, []string{"changed"}, []*runtime.Shard{&s})
		if (report == nil) == (err == nil) {
			t.Fatalf("got the report %v and the error %v", report, err)
		}
	})
}
