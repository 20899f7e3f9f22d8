//! The headings that each role goes by, as [keys](super::key) in order of preference.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use super::{Known, Role};

/// The headings of one role.
pub struct Headings {
    /// These count whatever stands under them. The first is the role's own name.
    pub usual: &'static str,
    /// These, and those of other languages, count if the cells fit the role.
    pub rarer: &'static str,
    /// Spanish, Portuguese, Italian, French, German, Dutch, Turkish, Indonesian, Greek, Russian,
    /// Japanese, Chinese and Korean.
    pub foreign: &'static str,
}

/// Words before or after a heading that leave its meaning as it is.
const QUALIFIERS: &str = "origin orig event evt ev eq quake earthquake start begin onset \
    trigger trig arrival detection obs observed observation hypo hypocenter hypocentre hypocentral \
    epi epicenter epicentre epicentral focal source src pref preferred def best value val decimal \
    dd deg iso utc ut gmt local comp computer pc j2000 icrs wgs84 of the de del la origen origine";

/// Words that make a column something other than the event's own value.
pub const DISQUALIFIERS: &str = "err error errors e unc uncertainty sig sigma std sd rms min max \
    lo hi low high lower upper end stop ref zero type flag diff delta offset original updated";

pub fn is_qualifier(word: &str) -> bool {
    static WORDS: LazyLock<BTreeSet<&str>> =
        LazyLock::new(|| QUALIFIERS.split_ascii_whitespace().collect());
    WORDS.contains(word)
}

/// The list of a role that holds the key, and the key's place among all the role's headings.
pub fn find(role: Role, key: &str) -> Option<(Known, usize)> {
    type Index = BTreeMap<&'static str, Vec<(Role, Known, usize)>>;
    // The search for a table's layout looks up every word of its first lines, many times over.
    static INDEX: LazyLock<Index> = LazyLock::new(|| {
        let mut index = Index::new();
        for role in Role::every() {
            let Headings {
                usual,
                rarer,
                foreign,
            } = of(role);
            let lists = [
                (Known::Usual, usual),
                (Known::Rarer, rarer),
                (Known::Foreign, foreign),
            ];
            let keys = (lists.into_iter()).flat_map(|(known, keys)| {
                keys.split_ascii_whitespace().map(move |key| (known, key))
            });
            for (rank, (known, key)) in keys.enumerate() {
                index.entry(key).or_default().push((role, known, rank));
            }
        }
        index
    });
    let &(_, known, rank) = INDEX.get(key)?.iter().find(|listed| listed.0 == role)?;
    Some((known, rank))
}

#[rustfmt::skip]
pub fn of(role: Role) -> Headings {
    let (usual, rarer, foreign) = match role {
        Role::Time => (
            "time times t datetime timestamp origintime eventtime arrivaltime triggertime timestring \
             date eventdate origindate utc epoch glitchepoch toa mjd jd unix unixtime unixtimestamp \
             decimalyear decyear juliandate modifiedjuliandate yyyymmdd",
            "dateandtime isotime otime gps gpstime gpsseconds timegps tgps elapsed elapsedtime",
            "fechahora fechayhora tiempo datahora dataora tempo tempoorigine dateheure temps \
             datumzeit zeit tijd tarihsaat zaman waktu время датаивремя 日時 発生日時 発震時 发震时刻 \
             发震时间 时间 時間 地震時間 발생시각",
        ),
        Role::Latitude => (
            "latitude lat latdeg",
            "latn latituden evla",
            "latitud latitudine breite breitengrad breedtegraad enlem lintang πλατοσ γεωγρπλατοσ \
             широта 緯度 北緯 纬度 위도",
        ),
        Role::Longitude => (
            "longitude lon long lng londeg",
            "lone longe longitudee evlo",
            "longitud longitudine lange langengrad lengtegraad boylam bujur μηκοσ γεωγρμηκοσ \
             долгота 経度 東経 经度 經度 경도",
        ),
        Role::Depth => (
            "depth dep depthkm",
            "evdp",
            "profundidad profundidade profondita profondeur prof tiefe diepte derinlik der \
             kedalaman βαθοσ глубина 深さ 深度 震源深度 깊이",
        ),
        Role::Magnitude => (
            "magnitude mag mw ml mb m",
            "eqprimary momentmagnitude localmagnitude magmw magml magmb mww mj mjma mlv mblg ms md \
             xm richter",
            "magnitud magnitudo starke buyukluk μεγεθοσ магнитуда マグニチュード 規模 震级 震級 규모",
        ),
        Role::Ra => ("ra raj2000 radeg rightascension raicrs ra2000 raj rahms", "", ""),
        Role::Dec => (
            "dec decl de dej2000 decj2000 dedeg declination decdeg deicrs decicrs dec2000 de2000 \
             decj decdms dedms",
            "",
            "",
        ),
        Role::Glon => ("glon lii galacticlongitude l", "", ""),
        Role::Glat => ("glat bii galacticlatitude b", "", ""),
        Role::Energy => ("energy e", "", "energia energie"),
        Role::Size => ("size glitchsize dnunu dnunu1e9 δνν", "", ""),
        Role::Id => ("id eventid evid", "", ""),
        Role::Counts => ("counts", "", ""),
        Role::End => ("end", "", ""),
        Role::Exposure => ("exposure", "", ""),
        Role::Date => (
            "date yyyymmdd",
            "yymmdd ymd",
            "fecha data datum tarih olustarihi tanggal ημερομηνια дата 日付 年月日 発生日 地震の発生日 \
             日期 发震日期 날짜",
        ),
        Role::Clock => (
            "clock ut gmt hour hhmmss",
            "hhmm hms hrmn timeofday",
            "hora ora heure uhrzeit saat oluszamani jam ωρα 時刻 発生時刻 地震の発生時刻 时刻 시각",
        ),
        Role::Year => ("year yr yyyy", "", "ano anio anno annee jahr jaar yil tahun ετοσ год 年 년"),
        Role::Month => (
            "month mon mo",
            "",
            "mes mese mois monat maand ay bulan μηνασ месяц 月 월",
        ),
        Role::Day => ("day dy dd", "", "dia giorno jour tag dag gun hari ημερα день 日 일"),
        Role::Hour => ("hour hr hh hours hrs", "", "hora ora heure stunde uur saat jam час 時 时 시"),
        Role::Minute => (
            "minute min mi mn minutes mins",
            "",
            "minuto minuti minuut dakika menit минута 分 분",
        ),
        Role::Second => (
            "second sec ss seconds secs",
            "",
            "segundo seg secondo secondi seconde sekunde saniye detik секунда 秒 초",
        ),
    };
    Headings { usual, rarer, foreign }
}

/// A lower-case letter without its accent or its full width.
pub fn folded(letter: char) -> char {
    const ACCENTED: &str = "áàâãäåçéèêëğıíìîïñóòôõöşúùûüάέήίόύώ";
    const PLAIN: &str = "aaaaaaceeeegiiiiinooooosuuuuαεηιουω";
    match letter {
        'ς' => 'σ',
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(letter) - 0xfee0) as u8),
        _ if !('à'..='ώ').contains(&letter) => letter,
        _ => (ACCENTED.chars().zip(PLAIN.chars()))
            .find(|&(accented, _)| accented == letter)
            .map_or(letter, |(_, plain)| plain),
    }
}
