//! The preview gives this map and its pictures to this machine's browser, and nothing more.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::sandbox::{PROGRAM, Sandbox, TOWN, adding, finish, until, version};

fn ask(address: &str, host: &str, request: &str) -> String {
    let mut stream = TcpStream::connect(address).unwrap();
    write!(stream, "{request} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n").unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

fn between<'a>(text: &'a str, before: &str, after: char) -> &'a str {
    text.split_once(before).unwrap().1.split(after).next().unwrap()
}

#[test]
fn it_serves_the_page_the_news_and_the_pictures_only() {
    let sandbox = Sandbox::with(&adding(
        TOWN,
        "<image href='logo.svg' width='9' height='9'/><image href='notes.png' width='9' height='9'/>",
    ));
    sandbox.write("logo.svg", "<svg>a logo</svg>");
    sandbox.write("notes.png", "private");
    let daemon = sandbox.watch("map.svg --preview --port 0");
    daemon.says("solved");
    let said = daemon.said();
    let address = between(&said, "http://", '/');
    let get = |path: &str| ask(address, address, &format!("GET {path}"));

    assert!(address.starts_with("127.0.0.1:") && get("/").contains("script-src 'nonce-"));
    let news = get("/news");
    let pictures = news.match_indices("/picture/").map(|(at, _)| between(&news[at..], "/", '\''));
    let pictures: Vec<String> = pictures.map(|path| format!("/{path}")).collect();
    assert!(news.contains("metroink-name") && get(&pictures[0]).ends_with("a logo</svg>"));
    for path in [&pictures[1], "/notes.png", "/map.svg", "/picture/0"] {
        assert!(get(path).starts_with("HTTP/1.1 404"), "{path}");
    }
    assert!(ask(address, "example.test", "GET /news").starts_with("HTTP/1.1 403"));
    assert!(ask(address, address, "POST /").starts_with("HTTP/1.1 405"));

    sandbox.write("map.svg", version("Later"));
    assert!(get(&format!("/news?after={}", between(&news, "\"stamp\":\"", '"'))).contains("Later"));
}

#[test]
#[ignore = "needs Chromium and Node.js"]
fn the_page_works_in_a_browser() {
    let sandbox = Sandbox::with(TOWN);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/commands/browser.js");
    let screenshot = concat!(env!("CARGO_TARGET_TMPDIR"), "/preview.png");
    let run = finish(sandbox.command("node").args([script, PROGRAM, screenshot]));
    assert_eq!(run.code, 0, "{}", run.err);
}

#[test]
fn it_serves_six_alternatives() {
    let sandbox = Sandbox::with(TOWN);
    let daemon = sandbox.watch("map.svg --preview --port 0");
    daemon.says("solved");
    let said = daemon.said();
    let address = between(&said, "http://", '/');
    until("the map", || ask(address, address, "GET /news").contains("metroink-name"));
    let sheet = ask(address, address, "GET /alternatives");
    assert_eq!(sheet.matches("class=\"metroink-name\"").count(), 6 * 15);
}
