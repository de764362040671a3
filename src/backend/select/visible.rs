//! The GPUs that `CUDA_VISIBLE_DEVICES` and its like for other makers grant. Schedulers set these, and no driver of
//! Vulkan, Metal or DirectX reads them.

const NVIDIA: u32 = 0x10de;
const AMD: u32 = 0x1002;
const INTEL: u32 = 0x8086;
/// Each variable, and the maker whose cards it counts. A maker's second one chooses among what its first has left.
const VARIABLES: [(&str, u32); 4] = [
    ("CUDA_VISIBLE_DEVICES", NVIDIA),
    ("ROCR_VISIBLE_DEVICES", AMD),
    ("HIP_VISIBLE_DEVICES", AMD),
    (LEVEL_ZERO, INTEL),
];
/// It hides nothing when it is empty, and may name a tile of a card, as in 0.1.
const LEVEL_ZERO: &str = "ZE_AFFINITY_MASK";

/// What tells one hardware GPU from another.
#[derive(Clone, Debug, Default)]
pub struct Identity {
    pub vendor: u32,
    pub model: u32,
    /// Such as `0000:41:00.0`, or empty if the driver does not tell.
    pub pci_address: String,
    /// In lower-case hexadecimal, without hyphens.
    pub uuids: Vec<String>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Grant {
    /// Indices of cards, in the order of the lists.
    pub cards: Vec<usize>,
    /// The settings that were followed, and whatever in them could not be.
    pub remarks: Vec<String>,
}

/// `None` where no variable is set, or there is no card to hide. `variable` reads the environment.
pub fn granted(cards: &[&Identity], variable: impl Fn(&str) -> Option<String>) -> Option<Grant> {
    let mut set: Vec<_> =
        VARIABLES.iter().filter_map(|&(name, maker)| Some((name, variable(name)?, Some(maker)))).collect();
    set.retain(|(name, list, _)| *name != LEVEL_ZERO || !list.is_empty());
    let has_cards = |maker: &Option<u32>| cards.iter().any(|card| Some(card.vendor) == *maker);
    let mut lists: Vec<_> = set.iter().filter(|(.., maker)| has_cards(maker)).cloned().collect();
    if lists.is_empty() {
        // HIP reads CUDA's variable too, and Slurm sets it for cards of any make.
        let (name, list, _) = set.into_iter().next().filter(|_| !cards.is_empty())?;
        lists.push((name, list, None));
    }
    let is_by_bus = variable("CUDA_DEVICE_ORDER").is_some_and(|order| order == "PCI_BUS_ID");
    let (mut grant, mut last_maker) = (Grant::default(), None);
    for (name, list, maker) in lists {
        let counts = |&index: &usize| maker.is_none_or(|maker| cards[index].vendor == maker);
        let mut counted: Vec<usize> = (0..cards.len()).filter(counts).collect();
        counted.sort_by_key(|&index| &cards[index].pci_address);
        // Unless told otherwise CUDA counts the fastest card first, and equal ones along the bus.
        let is_alike = counted.iter().all(|&index| cards[index].model == cards[counted[0]].model);
        let is_on_bus = counted.iter().all(|&index| !cards[index].pci_address.is_empty());
        let is_order_known = counted.len() == 1 || is_on_bus && (is_alike || is_by_bus && maker == Some(NVIDIA));
        if std::mem::replace(&mut last_maker, maker).is_some_and(|last| Some(last) == maker) {
            counted = grant.cards.extract_if(.., |index| counts(index)).collect();
        }

        let mut doubt = String::new();
        for entry in list.split(',').map(str::trim).take_while(|entry| !["", "-1", "NoDevFiles"].contains(entry)) {
            let entry = entry.split_once('.').filter(|_| name == LEVEL_ZERO).map_or(entry, |(card, _)| card);
            let Some(card) = find(entry, &counted, cards) else {
                // As in CUDA, the list ends at the first entry that names no card.
                doubt = format!(" (cannot tell which GPU is {entry})");
                break;
            };
            if !is_order_known && entry.parse::<usize>().is_ok() {
                doubt = " (cannot be sure of its numbering; give UUIDs)".into();
            }
            grant.cards.extend(Some(card).filter(|card| !grant.cards.contains(card)));
        }
        grant.remarks.push(format!("{name}={list}{doubt}"));
    }
    Some(grant)
}

/// The card of an index, or of `GPU-` and enough of a UUID to tell it from the others.
fn find(entry: &str, counted: &[usize], cards: &[&Identity]) -> Option<usize> {
    if let Ok(index) = entry.parse::<usize>() {
        return counted.get(index).copied();
    }
    let start = entry.strip_prefix("GPU-").filter(|start| !start.is_empty())?.replace('-', "").to_lowercase();
    let mut named = counted.iter().filter(|&&index| cards[index].uuids.iter().any(|uuid| uuid.starts_with(&start)));
    named.next().filter(|_| named.next().is_none()).copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn card(vendor: u32, model: u32, bus: &str, uuid: &str) -> Identity {
        Identity { vendor, model, pci_address: format!("0000:{bus}:00.0"), uuids: vec![uuid.into()] }
    }

    /// The driver lists the NVIDIA cards against the order of the bus.
    fn node() -> Vec<Identity> {
        let nvidia = [card(NVIDIA, 1, "c1", "8932f937d72c"), card(NVIDIA, 1, "41", "89aa00000000")];
        [&nvidia[..], &[card(AMD, 2, "03", "4b2c1a9f8d3e6f7a"), card(INTEL, 3, "00", "77")]].concat()
    }

    fn grant(cards: &[Identity], environment: &str) -> Option<(Vec<usize>, String)> {
        let pairs = || environment.split_whitespace().filter_map(|pair| pair.split_once('='));
        let variable = |name: &str| pairs().find(|(key, _)| name.starts_with(key)).map(|(_, value)| value.to_owned());
        granted(&cards.iter().collect::<Vec<_>>(), variable).map(|grant| (grant.cards, grant.remarks.join("; ")))
    }

    #[test]
    fn indices_count_a_makers_cards_along_the_bus_and_uuids_name_them() {
        let expectations: [(&str, &[usize]); 13] = [
            ("CUDA_V=0", &[1]),
            ("CUDA_V=1,0", &[0, 1]),
            ("ROCR_V=0", &[2]),
            ("CUDA_V=1 ROCR_V=0", &[0, 2]),
            ("CUDA_V=GPU-8932F937-d72c", &[0]),
            ("CUDA_V=GPU-89a,GPU-893", &[1, 0]),
            ("ROCR_V=GPU-4b2c1a9f8d3e6f7a", &[2]),
            ("CUDA_V=", &[]),
            ("HIP_V=0", &[2]),
            ("ROCR_V=0 HIP_V=-1", &[]),
            ("ZE_A=0.0,0.1", &[3]),
            ("ZE_A= ROCR_V=0", &[2]),
            ("CUDA_V=0,-1,1", &[1]),
        ];
        for (environment, expected) in expectations {
            let (cards, remark) = grant(&node(), environment).unwrap();
            assert!(cards == expected && !remark.contains("cannot"), "{environment}: {cards:?}, {remark}");
        }
    }

    #[test]
    fn an_entry_that_names_no_single_card_grants_none_and_says_so() {
        for entry in ["2", "GPU-89", "GPU-ffff", "GPU-", "GPU-4b2c", "MIG-8932f937", "all"] {
            let remark = format!("CUDA_VISIBLE_DEVICES={entry},0 (cannot tell which GPU is {entry})");
            assert_eq!(grant(&node(), &format!("CUDA_V={entry},0")), Some((vec![], remark)));
        }
    }

    #[test]
    fn a_doubtful_numbering_is_followed_and_said() {
        let unlike = [card(NVIDIA, 1, "41", "aa"), card(NVIDIA, 2, "01", "bb")];
        let is_doubted = |cards: &[Identity], environment| grant(cards, environment).unwrap().1.contains("cannot");
        assert!(is_doubted(&unlike, "CUDA_V=0") && grant(&unlike, "CUDA_V=0").unwrap().0 == [1]);
        assert!(!is_doubted(&unlike, "CUDA_V=0 CUDA_D=PCI_BUS_ID") && !is_doubted(&unlike, "CUDA_V=GPU-aa"));
        let unplaced = vec![Identity { vendor: NVIDIA, ..Identity::default() }; 2];
        assert!(is_doubted(&unplaced, "CUDA_V=1") && !is_doubted(&unplaced[..1], "CUDA_V=0"));
    }

    #[test]
    fn hip_counts_the_cards_that_rocr_has_left() {
        let cards = ["01", "02", "03"].map(|bus| card(AMD, 2, bus, bus));
        assert_eq!(grant(&cards, "ROCR_V=2,1 HIP_V=0").unwrap().0, [2]);
    }

    #[test]
    fn a_variable_counts_other_makers_cards_only_where_none_has_its_own() {
        assert_eq!(grant(&node()[3..], "CUDA_V=0 ROCR_V=0").unwrap().0, [0]);
        assert_eq!(grant(&node()[2..], "CUDA_V=0 ROCR_V=0"), Some((vec![0], "ROCR_VISIBLE_DEVICES=0".into())));
        assert_eq!((grant(&node(), ""), grant(&[], "CUDA_V=")), (None, None));
    }
}
