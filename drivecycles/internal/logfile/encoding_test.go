package logfile

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/htmlindex"
)

func TestHeadingsTellTheCodePage(t *testing.T) {
	for _, c := range []struct{ encoding, header, slope string }{
		{"Windows-1250", "Czas [s];Prędkość [km/h];Wysokość [m]", "elevation"},
		{"Windows-1250", "t [s];v [km/h];Wysokość [m]", "elevation"},
		{"Windows-1254", "Süre (s);Hız (km/sa);Yükseklik (m)", "elevation"},
		{"Windows-1254", "Zaman (s);Hız (km/sa);Eğim (%)", "grade"},
		{"KOI8-R", "Время, с;Скорость, км/ч;Уклон, %", "grade"},
		{"Big5", "時間(s);車速(km/h);坡度(%)", "grade"},
		{"EUC-JP", "時間(s);速度(km/h);標高(m)", "elevation"},
		{"EUC-KR", "시간(s);속도(km/h);해발(m)", "elevation"},
		// In Cyrillic the mean speed would lose its "mean", and pass for a speed.
		{"Windows-1252", "Tempo (s);Velocidade (km/h);Elevação (m);Velocidade média (km/h)", "elevation"},
	} {
		t.Run(c.header, func(t *testing.T) {
			encoding, err := htmlindex.Get(c.encoding)
			if err != nil {
				t.Fatal(err)
			}
			rows := each("%d;%g" + strings.Repeat(";3", strings.Count(c.header, ";")-1) + "\n")
			data, err := encoding.NewEncoder().String(c.header + "\n" + rows)
			if err != nil {
				t.Fatal(err)
			}
			_, got := mustRead(t, data, Options{})
			if !strings.Contains(got.Format, c.encoding+",") || len(got.Columns) != 3 || got.Columns[2].Quantity != c.slope {
				t.Errorf("read as %s, with %v; want %s, with the %s", got.Format, got.Columns, c.encoding, c.slope)
			}
		})
	}
}
