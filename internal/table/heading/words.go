package heading

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// vocabulary maps each word that headings are understood by to the words that
// mean the same, in lower case and without accents.
var vocabulary = map[string]string{
	"time": "times timestamp datetime elapsed zeit zeitstempel uhrzeit temps heure horodatage tiempo hora tempo ora tijd tid czas cas " +
		"aika zaman sure время 时间 時間 时刻 時刻 시간",
	"date": "datum fecha дата 日期 日付",
	"speed": "speeds spd velocity velocities vel velo vss geschwindigkeit geschw vitesse velocidad velocidade velocita snelheid hastighet " +
		"hastighed predkosc rychlost nopeus hız hiz скорость швидкість 车速 車速 速度 时速 時速 속도 차속",
	"grade": "grad grades gradient slope slopes incl incline inclination steigung neigung pente declivite pendiente pendenza inclinacion inclinacao " +
		"declive helling lutning nachylenie egim уклон ухил 坡度 勾配 경사 구배 기울기 坡道 傾斜",
	"elevation": "elev ele elevations altitudes altitude alt height hohe hoehe altitud altitudine altura elevacion elevacao quota hoogte hojd wysokosc " +
		"yukseklik rakım rakim irtifa высота висота 海拔 高程 高度 標高 고도 해발 표고",

	// Words that leave the meaning as it is.
	"": "vehicle veh car fahrzeug fzg vehicule vehiculo veicolo veiculo voertuig автомобиля автомобіля " +
		"车辆 車両 차량 cycle cyc test total road " +
		"fahrbahn in of the en de du del do per pro par por hh mm ss utc local stamp angle",
	// Words that are known, so that compounds can be split, and make a heading less plain.
	"some": "gps gnss obd ecu can dyno wheel target actual ref reference measured soll ist run log rel abs",
	// Words that make a heading something else.
	"other": "engine eng ice motor mot moteur motore generator gen mg em drehzahl regime giri rpm tr rev revs " +
		"двигателя обороты двигуна оберти " +
		"转速 轉速 回転 发动机 电机 エンジン モータ 엔진 wind air vair vent viento 风速 風速 fan pump shaft turbine compressor crank angular rotational yaw " +
		"vertical vert lateral limit error err diff difference differenz differenza diferencia diferenca verschil deviation разница quality delta dt step zone max maximum minimum avg average mean durchschnitt mittlere moyenne media medio promedio gemiddelde srednia ortalama " +
		"средняя середня 平均 평균 mil trouble cleared whilst accuracy tolerance upper lower " +
		"accel acc acceleration beschleunigung aceleracion 加速度 가속도 ускорение jerk duration dauer duree stop idle start end " +
		"distance dist odometer weg strecke distancia 距离 距離 里程 index idx gear fuel flow power torque temp temperature " +
		"centigrade voltage volt batt battery current soc pedal throttle brake pressure kw nm kg g l " +
		"lat latitude lon lng longitude heading bearing direction course steering load humidity",

	"s":         "sec secs second seconds sek sekunde sekunden seconde secondes sn seg segundo segundos secondi с сек 秒 초",
	"ms":        "msec msecs millis millisec millisecond milliseconds millisekunden мс 毫秒 ミリ秒",
	"us":        "μs usec micros microsecond microseconds",
	"ns":        "nanos nanosecond nanoseconds",
	"min":       "mins minute minutes minuten minutos minuti мин 分 分钟",
	"h":         "hr hrs hour hours std stunde stunden heures horas uur ч час год 小时",
	"d":         "day days tage",
	"m":         "meter meters metre metres metros м 米",
	"cm":        "",
	PackedClock: "",
	"km":        "kilometer kilometers kilometre kilometres км 公里 千米",
	"mi":        "mile miles",
	"ft":        "feet foot",
	"km/h":      "kmh kph kmph kmhr kmperh",
	"mph":       "",
	"m/s":       "mps",
	"ft/s":      "fps",
	"knots":     "knot kn kt kts",
	"percent":   "% pct perc percentage prozent pourcent porcentaje",
	"permille":  "‰ promille",
	"fraction":  "frac ratio decimal",
	"degrees":   "° deg degree degres grados gradi 度",
	"radians":   "rad radian",
}

// meanings is the vocabulary inverted.
var meanings = func() map[string]string {
	meanings := map[string]string{}
	for meaning, words := range vocabulary {
		for _, word := range strings.Fields(fold(words)) {
			meanings[word] = meaning
		}
		if meaning != "" && meaning != "some" {
			meanings[meaning] = meaning
		}
	}
	return meanings
}()

// idioms rewrite phrases whose words would mislead one by one.
var idioms = []struct {
	phrase *regexp.Regexp
	plain  string
}{
	{regexp.MustCompile(`([hs])\^?[-−]1`), " $1"},                       // km h-1
	{regexp.MustCompile(`km/(u|t|sa)\b`), "km/h"},                       // Dutch, Danish, Turkish
	{regexp.MustCompile(`\b(h+:)?m+(in)?:s+(ec)?([.,][sf0]+)?\b`), "s"}, // a clock's unit is that of its last part
	{regexp.MustCompile(`\bh+:m+(in)?\b`), "min"},
	{regexp.MustCompile(`^([tv])(ms|sec|kmh|kph|mph|mps)$`), "$1 $2"},
	// OBD's count of seconds, which one much-copied logger spells "tine".
	{regexp.MustCompile(`engine.?run.?ti[mn]e|run.?time.?since.?engine.?start`), "run time"},
	{regexp.MustCompile(`(since|from|seit).?start|\b[dl]['’]`), " "},
	// A code such as S01PID0D, whose letters are no units.
	{regexp.MustCompile(`(^|[^\pL\d])[a-z]+\d+[a-z]+\d+[a-z]?($|[^\pL\d])`), "$1 can $2"},
	{regexp.MustCompile(`road.?angle`), "grade"},
}

// fold removes letter case, accents and typographic variants.
func fold(text string) string {
	return norm.NFC.String(strings.Map(func(r rune) rune {
		if r >= 0x300 && r <= 0x36f { // combining accents
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(text)))
}

const longestWord = 20 // bytes

// split cuts a run of letters into known words, as in "cycmps",
// "fahrzeuggeschwindigkeit" and Chinese. What is left over is one more word.
func split(run string) []string {
	if words := splitWholly(run, 4); words != nil {
		return words
	}
	// Short words turn up within others by chance, so only long ones count.
	for length := min(len(run)-1, longestWord); length >= 4 && len(run) <= 3*longestWord; length-- {
		for i := 0; i+length <= len(run); i++ {
			word := run[i : i+length]
			if _, known := meanings[word]; known && (length > 4 || word == "time" || word == "zeit") {
				return append(append(split(run[:i]), word), split(run[i+length:])...)
			}
		}
	}
	if run == "" {
		return nil
	}
	return []string{run}
}

// splitWholly returns at most n known words that make up run, or nil.
func splitWholly(run string, n int) []string {
	if _, known := meanings[run]; known {
		return []string{run}
	}
	for i := min(len(run)-1, longestWord); i >= 3 && n > 1; i-- {
		if _, known := meanings[run[:i]]; known {
			if rest := splitWholly(run[i:], n-1); rest != nil {
				return append([]string{run[:i]}, rest...)
			}
		}
	}
	return nil
}
