package schemas_test

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/vigie-pricing/vigie/schemas"
)

func TestRejectJSONLosesNoByte(t *testing.T) {
	const head = `{"source":"claims","position":"line 2","field":"paid","reason":"bad","truncated":true,"rejected_at":"1970-01-01T00:00:01Z",`
	for record, want := range map[string]string{
		"":            `"record":""}`,
		"Côte\x00":    `"record":"Côte\u0000"}`,
		"C\xf4te\xff": `"record":"C\ufffdte\ufffd","record_base64":"Q/R0Zf8="}`,
	} {
		reject := schemas.Reject{
			Source: "claims", Position: "line 2", Field: "paid", Reason: "bad", Record: []byte(record), Truncated: true, RejectedAt: 1e9,
		}
		line := must(json.Marshal(reject))
		if string(line) != head+want {
			t.Errorf("got %s\nwant %s", line, head+want)
		}
		var back schemas.Reject
		if err := json.Unmarshal(line, &back); err != nil || !reflect.DeepEqual(back, reject) {
			t.Errorf("%s came back as %+v, %v", line, back, err)
		}
	}
}
