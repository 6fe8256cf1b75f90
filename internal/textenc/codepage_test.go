package textenc

import (
	"strings"
	"testing"
)

var phrases = map[string][]string{
	"GBK": {"时间(s),车速(km/h),坡度(%)", "时间,速度", "t,车速", "序号,时刻,车辆速度（km/h）,海拔,发动机转速,蓄电池电压", `cycle = "城市工况.csv"`,
		"# 整车参数，来自台架试验\nname = \"比亚迪秦\"", `{"name": "测试问题"}`},
	"Shift-JIS": {"時間[s],車速[km/h],勾配[%]", "時刻,速度", "経過時間(秒),エンジン回転数,標高", `name = "プリウス" # 性能表`, `cycle = "走行ソフト.csv"`},
	"EUC-KR":    {"시간(s),속도(km/h),경사(%)", "시간,차속", "시간,차량 속도,고도,엔진 회전수", `name = "아이오닉" # 차량 설정`, `cycle = "도심 주행.csv"`},
	"Windows-1251": {"Время, с;Скорость, км/ч;Уклон, %", "ВРЕМЯ;СКОРОСТЬ", "время,скорость", "t;v, км/ч", `name = "Лада" # масса в кг, t в °C`,
		`"SECONDS";"PID"` + "\n" + `"1";"Обороты двигателя"`},
	"Windows-1252": {"Temps écoulé (s);Vitesse véhicule", "Zeit;Höhe;Größe;Kühlmittel [°C]", "T (°C),a (m/s²)", "°", "Inclinação,Elevação", "# l’essai “urbain” – à froid",
		"# driver’s note", "Höjd över havet"},
}

func encode(t *testing.T, text, name string) []byte {
	t.Helper()
	set, err := lookUp(name)
	if err != nil {
		t.Fatal(err)
	}
	data, err := set.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatal(text, err)
	}
	return data
}

func TestCodePagesAreDetected(t *testing.T) {
	for want, texts := range phrases {
		for _, text := range texts {
			text += "\n0,0\n"
			if got, name, err := Decode(encode(t, text, want)); got != text || name != want || err != nil {
				t.Errorf("%q in %s: got %q, %s, %v", text, want, got, name, err)
			}
		}
	}
}

func TestOtherCodePagesAreAGuessUntilNamed(t *testing.T) {
	for encoding, text := range map[string]string{"cp950": "時間,車速,坡度", "EUC_JP": "時間,車速,勾配", "cp1254": "Zaman,Hız,Eğim", "cp866": "Время;Скорость"} {
		if _, name, _ := Decode(encode(t, text, encoding)); name != Guessed {
			t.Errorf("%s passes for %s", encoding, name)
		}
		if got, _, err := DecodeAs(encode(t, text, encoding), encoding); got != text || err != nil {
			t.Errorf("%s: got %q, %v", encoding, got, err)
		}
		if err := Assume(encoding); err != nil {
			t.Fatal(err)
		}
		for _, data := range [][]byte{encode(t, text, encoding), []byte(text)} {
			if got, _, err := Decode(data); got != text || err != nil {
				t.Errorf("%s assumed: got %q, %v", encoding, got, err)
			}
		}
		assumed.Store(nil)
	}
	if got, name, _ := DecodeAs([]byte("\ufeffé"), "gbk"); got != "é" || name != "UTF-8" {
		t.Errorf("a byte-order mark is overruled: %q in %s", got, name)
	}
	if err := Check("gbq"); err == nil || !strings.Contains(err.Error(), "GBK") {
		t.Errorf("got %v", err)
	}
}
