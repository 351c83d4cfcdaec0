package pagelog

import (
	"os"

	"golang.org/x/sys/unix"
)

func willNeed(file *os.File, offset, bytes int64) {
	_ = unix.Fadvise(int(file.Fd()), offset, bytes, unix.FADV_WILLNEED) // the read itself reports any fault
}
