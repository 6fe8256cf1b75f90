package cell

import "strings"

// monthNames are in the languages that headings are read in, with other forms
// and abbreviations after a slash.
var monthNames = []string{
	"january february march april may june july august september october november december",
	"januar/jänner februar märz/mrz/maerz april mai juni juli august september oktober november dezember",
	"janvier février/fevrier mars avril mai juin juillet août/aout septembre octobre novembre décembre",
	"enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre noviembre diciembre",
	"gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
	"janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
	"januari februari maart/mrt april mei juni juli augustus september oktober november december",
	"januari februari mars april maj juni juli augusti september oktober november december",
	"stycznia/styczeń lutego/luty marca/marzec kwietnia/kwiecień maja czerwca/czerwiec lipca/lipiec sierpnia/sierpień " +
		"września/wrzesień października/paz listopada grudnia/grudzień",
	"ocak şubat/subat mart nisan mayıs haziran temmuz ağustos/agustos eylül ekim kasım aralık",
	"января/январь февраля/февраль марта апреля/апрель мая/май июня/июнь июля/июль августа сентября/сентябрь октября/октябрь " +
		"ноября/ноябрь декабря/декабрь",
	"一月 二月 三月 四月 五月 六月 七月 八月 九月 十月 十一月 十二月",
}

// months gives the number of each name, and of each start of one that has three
// letters or more. The French "jui" starts two months, and has the number 0.
var months = func() map[string]int {
	numbers := map[string]int{}
	for _, language := range monthNames {
		for i, forms := range strings.Fields(language) {
			for name := range strings.SplitSeq(forms, "/") {
				letters := []rune(name)
				for n := min(3, len(letters)); n <= len(letters); n++ {
					start, number := string(letters[:n]), i+1
					if other, seen := numbers[start]; seen && other != number {
						number = 0
					}
					numbers[start] = number
				}
			}
		}
	}
	return numbers
}()
