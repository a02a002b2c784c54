use futures::executor::block_on;
use veilprint_circuit::engine::{Channel, Error, MAX_MESSAGE};

#[test]
fn long_data_arrives_whole_and_is_counted() {
    let (mut near, mut far) = Channel::pair("near", "far");
    let data: Vec<u8> = (0..2 * MAX_MESSAGE + 5).map(|index| (index % 251) as u8).collect();
    block_on(near.send_all(data.clone())).unwrap();
    assert!(block_on(far.receive_exact(data.len())).unwrap() == data);
    assert_eq!((near.sent(), far.traffic()), (data.len() as u64, data.len() as u64));
}

#[test]
fn faults_name_the_peer() {
    let (mut near, mut far) = Channel::pair("near", "far");
    block_on(far.send(vec![0; 3])).unwrap();
    let short = block_on(near.receive_exact(4)).unwrap_err();
    assert!(matches!(short, Error::Protocol { peer, .. } if peer == "far"));
    drop(far);
    assert_eq!(block_on(near.receive()).unwrap_err().to_string(), "far closed the connection");
}
