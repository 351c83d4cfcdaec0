//go:build !linux

package pagelog

import "os"

func willNeed(*os.File, int64, int64) {}
