package starter

import (
	"cmp"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/vigie-pricing/vigie/internal/tables"
)

// Patterns match a name that has lost its case, accents, spaces and punctuation.

func exactly(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

const numberWords = `(?:id|identifiant|n|no|nr|num|numero|number|ref|reference|code)?`

func identifier(subject string) *regexp.Regexp {
	return exactly(numberWords + `(?:de|du|d)?(?:` + subject + `)` + numberWords)
}

func dateOf(subject string) *regexp.Regexp {
	return exactly(`(?:date|dat|dt|d)?(?:de|du|d|of)?(?:` + subject + `)(?:date|dt|on|at|le)?`)
}

// headers are tried in order for each role: the first pattern that some column matches wins.
var headers = map[string][]*regexp.Regexp{
	"policy":    {identifier(`police|policy|pol`), identifier(`contrat|contract|cnt|ctr`), identifier(`flotte|fleet`)},
	"client":    {identifier(`client|customer|assure|insured|policyholder|souscripteur|tiers`)},
	"claim":     {identifier(`sinistre|sin|claim`), identifier(`dossier`)},
	"event":     {identifier(`avenant|avt|endorsement|mouvement|mvt|movement|event|evenement|transaction|operation|acte|version`)},
	"product":   {identifier(`produit|product`), identifier(`branche|lob|lineofbusiness`)},
	"cover":     {exactly(`(?:code|libelle|lib|type)?(?:de)?(?:garantie|gar|guarantee|cover|coverage|peril)(?:code|name|type|sinistree)?`)},
	"plate":     {identifier(`immat|immatriculation|plaque|plate|licen[cs]eplate|registration`)},
	"vin":       {identifier(`vin|chassis|serie`)},
	"type":      {exactly(`(?:type|nature|code|libelle|sens)(?:de|d)?(?:acte|mouvement|mvt|avenant|evenement|operation)?|acte|mouvement|mvt|operation|(?:event|transaction|movement|endorsement)(?:type|kind)?|action`)},
	"status":    {exactly(`(?:claim)?(?:etat|statut|status|state)(?:du)?(?:sinistre|dossier)?`)},
	"year":      {exactly(`annee|an|exercice|year|(?:policy|underwriting|accident)year|anneede(?:survenance|souscription)`)},
	"start":     {dateOf(`(?:period|cover|policy)?(?:debut|deb|start|begin|from|validfrom)(?:de|d)?(?:periode|couverture|garantie|situation|effet|contrat|validite)?|du`), dateOf(`(?:prised)?effet(?:avenant|du?contrat)?|effective|eff`), dateOf(`entree|entry|mouvement|mvt`), exactly(`date`)},
	"end":       {dateOf(`(?:period|cover|policy)?(?:fin|end|to|validto)(?:de|d)?(?:periode|couverture|garantie|situation|effet|contrat|validite)?|au`), dateOf(`expiry|expiration|resiliation|resil|cancel|cancellation|sortie|exit|terme`), dateOf(`echeance`)},
	"inception": {dateOf(`inception|souscription|creation|origine|premiereffet|effetinitial|effetdorigine|original(?:start|inception)`)},
	"snapshot":  {dateOf(`arrete|situation|photo|image|vision|inventaire|snapshot|asof|asat|findemois|monthend|mois|month|valuation|valued|evaluation`)},
	"recorded":  {dateOf(`saisie|enregistrement|extraction|maj|miseajour|modification|recorded|updated|modified|extract|extracted|lastupdate|timestamp|horodatage`)},
	"occurred":  {dateOf(`survenance|surv|occur|occurred|occurrence|loss|accident|sinistre|claim|evenement`)},
	"reported":  {dateOf(`declaration|decl|ouverture|reported|report|notification|notified`)},
	"moved":     {dateOf(`mouvement|mvt|comptable|comptabilisation|operation|reglement|paiement|transaction|movement|payment|booking|accounting`)},
	"paid":      {exactly(`(?:montant|mt|mnt|total|cumul|amount)?(?:des?)?(?:paid|payments?|regles?|reglements?|regl|payes?|paiements?)(?:cumules?|amount|todate|total)?`)},
	"reserve":   {exactly(`(?:montant|mt|mnt|case|variation|var)?(?:des?)?(?:reserves?|provisions?|psap|sap|rap|outstanding|resteapayer)(?:amount|change)?`)},
	"recovered": {exactly(`(?:montant|mt|mnt)?(?:des?)?(?:recours|recovered|recovery|recoveries|salvage)(?:encaisses?|amount)?`)},
	"cost":      {exactly(`(?:claim|total)?(?:charge|cout|incurred|cost|amount|montant|loss)(?:totale?|sinistre|dusinistre|amount|ht)?`)},
}

// meaning is a pattern with what it stands for.
type meaning struct {
	pattern *regexp.Regexp
	word    string
}

func meanings(pairs ...string) (list []meaning) {
	for i := 0; i < len(pairs); i += 2 {
		list = append(list, meaning{exactly(pairs[i+1]), pairs[i]})
	}
	return list
}

func meaningOf(text string, list []meaning) string {
	for _, m := range list {
		if m.pattern.MatchString(tables.FoldName(text)) {
			return m.word
		}
	}
	return ""
}

var (
	contractTypes = meanings(
		"issue", `issue|new|newbusiness|nb|an|afn|affairenouvelle|souscription|emission|creation`,
		"renew", `renew|renewal|ren|rnw|renouvellement|terme|echeance|reconduction|tacitereconduction`,
		"amend", `amend|amendment|endorsement|mta|avt|av|avenant|modification|remplacement`,
		"cancel", `cancel|cancell?ation|cancell?ed|res|resil|resiliation|lapse|suspension`,
		"reinstate", `reinstate|reinstatement|rev|remiseenvigueur|reprise`,
		"void", `void|sanseffet`)
	vehicleTypes = meanings(
		"enter", `enter|entry|in|add|e|entree|ajout|adjonction`, "exit", `exit|out|remove|s|sortie|retrait`, "update", `update|m|modification|maj`)
	statuses = meanings(
		"open", `open|opened|reopened|o|ouvert|encours|rouvert|reouvert`, "closed", `closed|settled|c|clos|cloture|termine|sanssuite|clossanssuite`)
	movementTypes = meanings(
		"paid", `pay|paid|payment|reg|regl|reglement|paiement`, "reserve", `reserve|prov|provision|psap|evaluation`, "recovered", `rec|recours|recovery|recovered`)
	coverNames = meanings(
		"liability", `rc.?|rc(?:mat|corp).*|responsabilitecivile.*|tpl.?|mtpl|(?:thirdparty)?liability`,
		"glass", `bdg|bg|brisdeglaces?|glass|windscreen|windshield`,
		"damage", `dom|dommages?.*|dta|tousrisques|dam|damall|damage|owndamage|casco|collision`,
		"theft", `vol|theft`, "fire", `inc|incendie|fire`, "legal", `pj|dr|protectionjuridique|defenserecours|legal.*`,
		"assistance", `ass|assist|assistance`, "driver", `gdc|conducteur|garantieduconducteur|driver`, "natural_events", `catnat|natcat`)
	// amountKinds are tried in order, on a part of the name.
	amountKinds = []meaning{
		{regexp.MustCompile(`(?:prime|prix|tarif)?technique|technical(?:price|premium)?|^tp$`), "technical_price"},
		{regexp.MustCompile(`primepure|purepremium|expectedloss`), "expected_loss"},
		{regexp.MustCompile(`list(?:premium|price)|prime(?:commerciale|tarif|catalogue)|^tarif`), "list_premium"},
		{regexp.MustCompile(`premiums?|primes?|^prem|cotisations?|^cotis`), "premium"},
	}
	// amountWords say nothing of the cover, and notAnnual marks an amount that is not the annual one net of tax.
	amountWords = regexp.MustCompile(`^(?:montant|mt|annual|net|de)+|(?:annuelles?|annuel|annual|totale?|tot|amount|nettes?|net|ht|euros?|eur|€)+$`)
	notAnnual   = regexp.MustCompile(`ttc|tax|mensuel|monthly|acquise|earned|prorata|emise|written`)
	personal    = regexp.MustCompile(`^(?:nom|name|prenom|tel|rue|street)(?:client|assure|conducteur|driver)?$|(?:first|last|sur|full|client|insured)name|adress|address|mail|phone|iban|raisonsociale`)
)

var wordBreak = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)

// slug is a name as tariffs and reports like it: DrivAge gives driv_age.
func slug(name string) string {
	plain := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(wordBreak.ReplaceAllString(name, "$1 $2")))
	return strings.Join(strings.FieldsFunc(plain, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "_")
}

func coverName(text string) string { return cmp.Or(meaningOf(text, coverNames), slug(text), "other") }
