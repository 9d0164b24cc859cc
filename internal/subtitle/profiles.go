package subtitle

// profile is how one language is named and written.
type profile struct {
	tag string
	// names are what people write in file names besides the standard codes.
	names string
	// codePages are the legacy encodings in use, the commonest first.
	codePages string
	// letters are the lower-case letters beyond ASCII, roughly the commonest
	// first. Of a script with thousands, they are only the very common ones.
	letters string
}

const (
	western  = "windows-1252 iso-8859-15 macintosh ibm850"
	central  = "windows-1250 iso-8859-2 ibm852"
	baltic   = "windows-1257 iso-8859-13 iso-8859-4"
	cyrillic = "windows-1251 iso-8859-5"
	arabic   = "windows-1256 iso-8859-6"
)

// profiles lists the more widely subtitled languages first, which settles ties.
var profiles = [...]profile{
	{"en", "english", western, "é"},
	{"es", "spanish español espanol castellano esp", western, "áíéóñúü"},
	{"fr", "french français francais fre", western, "éàèêçôùîûâœïëü"},
	{"de", "german deutsch ger", western, "üäößé"},
	{"pt", "portuguese português", western, "ãéçáêóíúõâôà"},
	{"pt-BR", "brazilian pob ptbr", western, "ãéçáêóíúõâôà"},
	{"it", "italian italiano", western, "èàòùìéó"},
	{"nl", "dutch nederlands dut", western, "éëïèöüó"},
	{"sv", "swedish svenska", western, "äåöé"},
	{"da", "danish dansk", western, "åæøé"},
	{"no", "norwegian norsk", western, "åøæé"},
	{"fi", "finnish suomi", western, "äöåšž"},
	{"tr", "turkish türkçe turkce", "windows-1254", "ıüşçğöİâîû"},
	{"pl", "polish polski", central, "łężąóśćńź"},
	{"cs", "czech čeština cze", central, "íáěéžýřčšůúňťďó"},
	{"hu", "hungarian magyar", central, "éáöóőíüúű"},
	{"ro", "romanian română rum", central + " iso-8859-16", "ăîşţșțâ"},
	{"hr", "croatian hrvatski", central, "šćčžđ"},
	{"bs", "bosnian bosanski", central, "šćčžđ"},
	{"sk", "slovak slovenčina slo", central, "áíčžýšéúľťôňďóäĺŕ"},
	{"sl", "slovenian slovene slovenščina", central, "čšž"},
	{"ru", "russian русский", cyrillic + " koi8-r ibm866 x-mac-cyrillic", "оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё"},
	{"uk", "ukrainian українська", cyrillic + " koi8-u", "оаниівтерсклудмпязьбгчйхцжюшєїщфґ"},
	{"bg", "bulgarian български", cyrillic, "аоеитнрсвлкдпмзъягубчцйжщхшфюь"},
	{"sr", "serbian srpski српски", central + " " + cyrillic, "аиоенšćčžđрстјвдукмлпзгбшчћцжхњљђфџ"},
	{"mk", "macedonian mac", cyrillic, "аоеитнрсвдклпмјузгбчшцжњфќхѓџљѕ"},
	{"be", "belarusian", cyrillic, "аныіреклстоудмвяпзцўбгчьшйхэжюёф"},
	{"el", "greek ελληνικά gre", "windows-1253 iso-8859-7", "αοτενιρσπκμυςλάηίέόγδήωχύθφώβξζψϊϋΐΰ"},
	{"he", "hebrew עברית", "windows-1255 iso-8859-8", "יוהאלתמרבנשעכדםחקפסזןגצטךףץ"},
	{"ar", "arabic العربية", arabic, "اليمنوهرتبعكدأفقسةحجذإىشصخطزضغثءئظآؤ"},
	{"fa", "persian farsi per فارسی", arabic, "ايیردنهموتبسشکكلزخفگعقجحآپچصطغضذظثئژ"},
	{"ur", "urdu", arabic, "ايیکرہنےوتمسلبںدھجپگعشقحفزٹچخآصڑطڈضظغذئثژ"},
	{"th", "thai ไทย", "windows-874", "านรอก่เงม้ัยวีดทลิตสะหบคไปแจพขชใุืู็โ์ำึผถญซณศธษภฟฉๆฐ๊๋ฝฮฤ"},
	{"vi", "vietnamese", "windows-1258", "\u0301\u0323\u0300ôưêđ\u0309àáơâ\u0303ăíóúéùè"},
	{"lt", "lithuanian lietuvių", baltic, "šėųžįąūčę"},
	{"lv", "latvian latviešu", baltic, "āēīšūņļžķģč"},
	{"et", "estonian eesti", baltic + " windows-1252", "äõüöšž"},
	{"ca", "catalan català", western, "éàóèíòçúïü"},
	{"is", "icelandic íslenska ice", western, "ðáíþéóæöúý"},
	{"sq", "albanian shqip alb", western, "ëç"},
	{"id", "indonesian", western, "é"},
	{"ms", "malay may", western, "é"},
	{"zh", "chinese chi 中文", "gb18030 big5", hans + hant},
	{"zh-Hans", "chs 简体", "gb18030 big5", hans + hant},
	{"zh-Hant", "cht 繁體", "big5 gb18030", hans + hant},
	{"ja", "japanese jp 日本語", "shift_jis euc-jp", "のいなたてしはにでかだっとんすうるもがまこをれらあそくりよおきさどねわけつちえせめみやば人日本一何私今見言行大"},
	{"ko", "korean 한국어", "euc-kr", "이다는가요지어고하에그아을나은니도게리서해의기있한내로거사야를시자들만라안제면네까수말우무습세일여없것"},
	{"hi", "hindi हिन्दी", "", ""},
}

const (
	hans = "的我你是了不一们这他有在个好么人来要说就到吗那会没她去什上想为也知道得能看都很以可对吧啊下过还大天子中生里事时样"
	hant = "們這個麼來說嗎會沒為對過還裡時樣"
)
