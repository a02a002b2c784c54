//! ANSI/NIST-ITL transactions, built by hand.

use veilprint_template::{MinutiaType, ReadOptions, Size};

use crate::{
    assert_close, assert_refused, iso_record, reading, top_aligned, try_with, unhex, view,
};

/// A tagged record, from fields in which `|` parts subfields and `,` parts items.
fn record(kind: u8, fields: &[&str]) -> Vec<u8> {
    let body: String = fields.iter().map(|field| format!("\x1d{kind}.{field}")).collect();
    let body = body.replace('|', "\x1e").replace(',', "\x1f") + "\x1c";
    let tag = format!("{kind}.001:");
    format!("{tag}{:04}{body}", tag.len() + 4 + body.len()).into_bytes()
}

fn transaction(records: &[(u8, Vec<u8>)]) -> Vec<u8> {
    let listed: String = records.iter().map(|(kind, _)| format!("|{kind},01")).collect();
    let header = record(1, &["002:0500", &format!("003:1,{}{listed}", records.len())]);
    records.iter().fold(header, |all, (_, record)| [all, record.clone()].concat())
}

// The print of `iso_record` in each block. A pixel is 5.08 units.
const STANDARD: &[&str] =
    &["002:01", "006:02", "010:2", "012:1,05081016270,02,A|2,12701880000,63,B"];
const IAFIS: &[&str] = &["002:01", "014:02", "015:2", "023:1,05081016090,00,A|2,12700152180,00,B"];
const EFS: &[&str] = &["002:01", "300:1524,2032", "302:2", "331:508,1016,90,E|1270,152,180,B"];
const INCITS: &[&str] = &[
    "002:01",
    "128:600",
    "129:800",
    "130:1",
    "131:1000",
    "132:1000",
    "134:2",
    "136:2",
    "137:1,200,400,45,1,60|2,500,60,90,2,80",
];

#[test]
fn every_block_gives_the_same_print() {
    let expected = reading(iso_record()).template.minutiae;
    let binary_image = (4, unhex("00000014 01 00 02ffffffffff 00 012c 0190 00 1c1d"));
    let fields =
        ["002:01", "006:600", "007:800", "008:2", "009:394", "010:394", "999:\x1d14.007:9"];
    for image in [binary_image, (14, record(14, &fields))] {
        let blocks = [STANDARD, IAFIS, EFS, INCITS].map(|block| (9, record(9, block)));
        let file = transaction(&[&[image][..], &blocks].concat());
        for index in 0..blocks.len() {
            let read = try_with(&file, view(index)).unwrap();
            assert_close(&read.template.minutiae, &expected, 0.1, 0.0);
            assert_eq!(read.template.minutiae[0].kind, Some(MinutiaType::Ending));
            assert_eq!(read.template.size, Some(Size { width: 300, height: 400 }));
            assert_eq!(read.views[index].finger, Some(2));
        }
    }
}

#[test]
fn a_standard_block_without_its_image_is_shifted_in_y() {
    let minutiae = reading(record(9, STANDARD)).template.minutiae;
    let expected = reading(iso_record()).template.minutiae;
    assert_close(&top_aligned(&minutiae), &top_aligned(&expected), 0.1, 0.0);
    assert_eq!([minutiae[0].quality, minutiae[1].quality], [Some(100), Some(0)]);
}

#[test]
fn faulty_transactions_are_refused() {
    let of = |fields| transaction(&[(9, record(9, fields))]);
    let whole = of(EFS);
    for (file, cause) in [
        (whole[..whole.len() - 5].to_vec(), "cut short"),
        (of(&["010:3", "012:1,05081016270,0,A"]), "announces 3 minutiae and lists 1"),
        (of(&["012:1,05081016270,0,A|2,0508,0,A"]), "minutia 2 of field 9.012"),
        (of(&["031:a vendor's own block"]), "no type-9 record with"),
    ] {
        assert_refused(file, ReadOptions::default(), "malformed-template", cause);
    }
}
