package textenc

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
)

// A code page is told by how much its reading of the bytes looks like the
// language that it is for: the method of character frequencies (Li and Momoi,
// "A composite approach to language/encoding detection", 2001). General
// detectors want a few sentences, and a file may have just three headings, so
// the frequent characters here include those of headings and of vehicle files.

// A language rates, from 0 to 1, how natural the non-ASCII character text[i] is.
type language struct {
	charset
	rate func(text []rune, i int) float64
}

var languages = []language{
	{charset{Western, "", charmap.Windows1252}, rateWestern},
	{charset{"Windows-1251", "", charmap.Windows1251}, rateRussian},
	{charset{"GBK", "", simplifiedchinese.GBK}, rateChinese},
	{charset{"Shift-JIS", "", japanese.ShiftJIS}, rateJapanese},
	{charset{"EUC-KR", "", korean.EUCKR}, rateKorean},
}

// codePage returns the code page in which data plainly reads best.
func codePage(data []byte) charset {
	const (
		// Chinese and Korean share their byte ranges, so each rates about 0.55 as
		// the other. The winner must be above that, and clear of the rest.
		leastRating = 0.65
		leastLead   = 0.15
	)
	sample := nonASCIILines(data)
	ratings := make([]float64, len(languages))
	for i, l := range languages {
		ratings[i] = l.rating(sample)
	}
	best := slices.Index(ratings, slices.Max(ratings))
	if ratings[0] >= leastRating && ratings[0] > ratings[best]-leastLead {
		return languages[0].charset // a lone degree sign suits several; this one is the commonest
	}
	slices.Sort(ratings)
	if top, next := ratings[len(ratings)-1], ratings[len(ratings)-2]; top >= leastRating && top-next >= leastLead {
		return languages[best].charset
	}
	return charset{Guessed, "", charmap.Windows1252}
}

// nonASCIILines returns the first few kilobytes of the lines that are not ASCII.
func nonASCIILines(data []byte) []byte {
	const enough, context = 8 << 10, 8 // bytes
	var sample []byte
	for line := range bytes.Lines(data) {
		if first := slices.IndexFunc(line, func(b byte) bool { return b >= utf8.RuneSelf }); first >= 0 {
			line = line[max(first-context, 0):]
			if sample = append(sample, line[:min(len(line), enough)]...); len(sample) >= enough {
				break
			}
		}
	}
	return sample
}

// rating is the mean rating of the sample's non-ASCII characters.
func (l language) rating(sample []byte) float64 {
	decoded, err := l.NewDecoder().Bytes(sample)
	if err != nil {
		return 0
	}
	text := []rune("  " + string(decoded) + "  ") // so that every character has neighbours
	sum, count := 0.0, 0
	for i, r := range text {
		switch {
		case r < utf8.RuneSelf:
			continue
		case r == utf8.RuneError: // bytes that the code page does not allow
			sum--
		default:
			sum += l.rate(text, i)
		}
		count++
	}
	return sum / float64(max(count, 1))
}

// signs stand in the text of any language.
const signs = "°℃µ²³±×·–—…‘’“”„«»€£§©®½¼‰№\u00a0"

func isASCIILetter(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }

// rateWestern accepts signs and accented letters where they stand alone or in
// pairs, the letters within a word.
func rateWestern(text []rune, i int) float64 {
	if strings.ContainsRune("ðþýÐÞÝ", text[i]) { // Icelandic, but far more often Turkish in Windows-1254
		return 0
	}
	first, last := i, i
	for text[first-1] >= utf8.RuneSelf && i-first < 2 {
		first--
	}
	for text[last+1] >= utf8.RuneSelf && last-i < 2 {
		last++
	}
	inWord := isASCIILetter(text[first-1]) || isASCIILetter(text[last+1])
	alone := first == last && strings.ContainsRune("àèéØø", text[i])
	return oneIf(last-first < 2 && (strings.ContainsRune(signs, text[i]) || unicode.IsLetter(text[i]) && inWord || alone))
}

// rateRussian accepts a letter of a word that is wholly Russian, in one case
// after its first letter, and has a vowel unless it is as short as "км".
func rateRussian(text []rune, i int) float64 {
	const longestWord = 40
	if strings.ContainsRune(signs, text[i]) {
		return oneIf(text[i-1] < utf8.RuneSelf || text[i+1] < utf8.RuneSelf)
	}
	inWord := func(r rune) bool {
		return isASCIILetter(r) || r >= utf8.RuneSelf && !strings.ContainsRune("«»–—…°\u00a0", r)
	}
	first, end := i, i+1
	for inWord(text[first-1]) && i-first < longestWord {
		first--
	}
	for inWord(text[end]) && end-i < longestWord {
		end++
	}
	word, rest := strings.ToLower(string(text[first:end])), string(text[first+1:end])
	russian := !strings.ContainsFunc(word, func(r rune) bool { return (r < 'а' || r > 'я') && r != 'ё' })
	oneCase := rest == strings.ToLower(rest) || unicode.IsUpper(text[first]) && rest == strings.ToUpper(rest)
	return oneIf(russian && oneCase && (end-first <= 3 || strings.ContainsAny(word, "аеёиоуыэюя")))
}

const (
	widePunctuation = "、。，：；（）［］【】「」／％～・　℃°"

	frequentChinese = "的一是在不了有和人这中大为上个国我以要他时来用们生到作地于出就分对成会可主发年动同工也能下过子说产种面而方后多定行学法所" +
		"得经十三之进着等部度家电力里如水化高自二理起小物现实加量都两体制机当使点从业本去把性好应开它合还因由其些然前外天日那义事平形相全表间样与关各" +
		"重新线内数正心反你明看原又么利比或但质气第向道此变条只没结解问意建月公无系很情者最立代想已通并提直题程展五果料象位入常文总次品式设及特件长求" +
		"头基资边流路级少图山统接知较将组见计别手期根论运指区强放决西被干做必先回则任取据处南给色光门即保北造百规热七海口东导器压世金增阶油术极交受联" +
		"车速坡秒钟刻拔距离转矩扭池荷态混汽燃耗循环况城市郊试验测注释参配置模型名称默认控略仿真目标值初始功率效温角经纬序号单米千轮胎阻滚风普锐斯京私景场"

	frequentKorean = "이다는의에을하고가지로기사서은한리를도자대시어인수나적일정아부있그구해으전상것들보과제주만게라국성요장동면소스우원여화비계생" +
		"경내했되조문학개마신위연세중공무모관유거미용방실치선없오러회니물와분트할터었된행진교발간단체영음드데업현통저력산등말안야바식작결재당않금려운합명같" +
		"속차량초각구배엔온료압류토크출배터충태량시험측값설험파름본델프율효거릴번호위치평균목표시뮬레션클심브드테변환퇴근울"
)

// rateChinese and rateKorean give 1 to a frequent character, and 0.5 to the
// others in everyday use, which fill one range of each national standard.
func rateChinese(text []rune, i int) float64 {
	code, _ := simplifiedchinese.GBK.NewEncoder().String(string(text[i]))
	return max(oneIf(strings.ContainsRune(frequentChinese+widePunctuation, text[i])), oneIf(inRows(code, 0xb0, 0xd7))/2) // level 1 of GB 2312
}

func rateKorean(text []rune, i int) float64 {
	code, _ := korean.EUCKR.NewEncoder().String(string(text[i]))
	return max(oneIf(strings.ContainsRune(frequentKorean+widePunctuation, text[i])), oneIf(inRows(code, 0xb0, 0xc8))/2) // Hangul of KS X 1001
}

func inRows(code string, first, last byte) bool {
	return len(code) == 2 && code[0] >= first && code[0] <= last && code[1] > 0xa0
}

// rateJapanese accepts kana and the kanji of level 1 of JIS X 0208, whose first
// bytes the other languages hardly use. But a Western quotation mark or dash
// before a letter makes such a kanji too, so one alone counts half.
func rateJapanese(text []rune, i int) float64 {
	code, _ := japanese.ShiftJIS.NewEncoder().String(string(text[i]))
	usual := oneIf(len(code) == 2 && (code[0] >= 0x81 && code[0] <= 0x83 || code[0] >= 0x88 && code[0] <= 0x98))
	if text[i-1] < utf8.RuneSelf && text[i+1] < utf8.RuneSelf {
		return usual / 2
	}
	return usual
}

func oneIf(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
