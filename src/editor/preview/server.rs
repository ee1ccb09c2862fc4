//! The preview's web server. It has four things to give: the page, the news, the sheet of
//! alternatives, and the pictures that the drawings link to.

use std::io::{self, Cursor};
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::thread;

use tiny_http::{Header, Method, Request, Response, Server};

use super::board::Board;
use crate::export::Picture;
use crate::watch::disk;

const PAGE: &str = include_str!("../../../templates/editor/preview.html");
const SCRIPT: &str = include_str!("../../../templates/editor/preview.js");
/// The first free one is taken, so that an open page finds a restarted daemon again.
const USUAL_PORTS: std::ops::Range<u16> = 6387..6407;
/// Each waiting page holds a thread.
const MAX_WAITING: usize = 64;

type Answer = Response<Cursor<Vec<u8>>>;

/// Serves `board` on the loopback address until the process ends, and returns the port.
pub(super) fn start(board: Arc<Board>, port: Option<u16>) -> io::Result<u16> {
    let bind = |port: u16| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let listener = match port {
        Some(port) => bind(port)?,
        None => {
            USUAL_PORTS.into_iter().find_map(|port| bind(port).ok()).map_or_else(|| bind(0), Ok)?
        }
    };
    let port = listener.local_addr()?.port();
    let server = Server::from_listener(listener, None).map_err(io::Error::other)?;
    thread::Builder::new().spawn(move || {
        for request in server.incoming_requests() {
            if Arc::strong_count(&board) > MAX_WAITING {
                let _ = request.respond(refusal(503, "too many pages are open"));
                continue;
            }
            let board = Arc::clone(&board);
            // A request that is dropped for want of a thread is answered with an error.
            let _ = thread::Builder::new().spawn(move || {
                let answer = answer(&request, &board, port)
                    .with_header(header("X-Content-Type-Options", "nosniff"))
                    .with_header(header("Cross-Origin-Resource-Policy", "same-origin"));
                let _ = request.respond(answer);
            });
        }
    })?;
    Ok(port)
}

fn answer(request: &Request, board: &Board, port: u16) -> Answer {
    // Any web site can point a name of its own at this address, but it cannot forge the Host.
    let host = request.headers().iter().find(|header| header.field.equiv("Host"));
    let is_ours = |name: &str| host.is_some_and(|host| host.value == format!("{name}:{port}"));
    if !is_ours("127.0.0.1") && !is_ours("localhost") {
        return refusal(403, "open the address that metroink printed");
    } else if request.method() != &Method::Get {
        return refusal(405, "the preview only shows");
    }
    let (path, query) = request.url().split_once('?').unwrap_or((request.url(), ""));
    let value = |key: &str| query.split('&').find_map(|p| p.strip_prefix(key)?.strip_prefix('='));
    // The page counts from 1; its first choice is whichever drawing was saved last.
    let chosen = value("drawing").and_then(|n| n.parse::<usize>().ok()?.checked_sub(1));
    match path {
        "/" => page(),
        "/alternatives" => match board.alternatives(chosen).as_ref().map(|others| others.sheet()) {
            Some(Ok(sheet)) => sandboxed(content(sheet.clone(), "image/svg+xml", "no-store")),
            Some(Err(why)) => refusal(422, &why.message),
            None => refusal(404, "there is no map yet"),
        },
        "/news" => match board.news(value("after").unwrap_or_default(), chosen) {
            Some(json) => content(json, "application/json", "no-store"),
            None => Response::from_data(Vec::new()).with_status_code(204),
        },
        _ => picture(path, board).unwrap_or_else(|| refusal(404, "there is nothing here")),
    }
}

fn page() -> Answer {
    let nonce = format!("{:032x}", fastrand::u128(..));
    let policy = format!(
        "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'unsafe-inline'; \
         img-src 'self' data:; font-src data:; connect-src 'self'; base-uri 'none'; \
         form-action 'none'; frame-ancestors 'none'"
    );
    let html = PAGE.replace("{nonce}", &nonce).replace("{script}", SCRIPT);
    content(html.into_bytes(), "text/html; charset=utf-8", "no-store")
        .with_header(header("Content-Security-Policy", &policy))
}

fn picture(address: &str, board: &Board) -> Option<Answer> {
    let picture = Picture::of(&disk::read(&board.picture(address)?).ok()?)?;
    Some(sandboxed(content(picture.bytes, picture.media_type, "private, max-age=86400")))
}

/// An SVG that is opened on its own must not run its scripts either.
fn sandboxed(answer: Answer) -> Answer {
    let policy = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:";
    answer.with_header(header("Content-Security-Policy", policy))
}

fn content(bytes: Vec<u8>, media_type: &str, caching: &str) -> Answer {
    Response::from_data(bytes)
        .with_header(header("Content-Type", media_type))
        .with_header(header("Cache-Control", caching))
        .with_chunked_threshold(usize::MAX)
}

fn refusal(status: u16, why: &str) -> Answer {
    Response::from_string(why).with_status_code(status)
}

fn header(name: &str, value: &str) -> Header {
    Header::from_bytes(name, value).expect("this program's own headers are ASCII")
}
