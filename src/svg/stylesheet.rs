//! The rules of a style sheet and the declarations of a `style`, as cssparser finds them.
//!
//! Selectors and values stay as they were written. What a browser would pass over is left out.

use cssparser::{
    AtRuleParser, CowRcStr, DeclarationParser, ParseError, Parser, ParserState,
    QualifiedRuleParser, RuleBodyItemParser, RuleBodyParser, StyleSheetParser, Token,
    parse_important,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Declaration<'a> {
    pub(crate) name: &'a str,
    pub(crate) value: &'a str,
    pub(crate) is_important: bool,
}

#[derive(Debug)]
pub(crate) struct Rule<'a> {
    /// The name of an at-rule, without its sign.
    pub(crate) at: Option<CowRcStr<'a>>,
    /// All between that and the block, cut at its commas: for a style rule, the selectors.
    pub(crate) prelude: Vec<&'a str>,
    /// `None` if it has no block.
    pub(crate) declarations: Option<Vec<Declaration<'a>>>,
}

pub(crate) fn rules(css: &str) -> Vec<Rule<'_>> {
    StyleSheetParser::new(&mut Parser::new(css), &mut Rules).flatten().collect()
}

pub(crate) fn declarations(css: &str) -> Vec<Declaration<'_>> {
    block(&mut Parser::new(css))
}

/// The line height in the value of a `font`.
pub(super) fn line_height(font: &str) -> Option<&str> {
    let mut input = Parser::new(font);
    while *input.next().ok()? != Token::Delim('/') {}
    input.skip_whitespace();
    let start = input.position();
    input.next().ok()?;
    Some(input.slice_from(start))
}

fn block<'a>(input: &mut Parser<'a>) -> Vec<Declaration<'a>> {
    RuleBodyParser::new(input, &mut Declarations).flatten().collect()
}

/// The rest of the input as it was written, without the comments and spaces round it, and whether it ends in `!important`.
fn written<'a>(input: &mut Parser<'a>) -> (&'a str, bool) {
    input.skip_whitespace();
    let (start, mut text) = (input.position(), "");
    loop {
        if input.try_parse(parse_important).is_ok() {
            return (text, true);
        }
        match input.next() {
            Err(_) => return (text, false),
            Ok(Token::Function(_) | Token::ParenthesisBlock | Token::SquareBracketBlock) => {
                // Only its end is wanted, which is found whatever it holds.
                let _: Result<(), ParseError<()>> = input.parse_nested_block(|_| Ok(()));
            }
            Ok(_) => {}
        }
        text = input.slice_from(start);
    }
}

struct Rules;

fn prelude<'a>(
    at: Option<CowRcStr<'a>>,
    input: &mut Parser<'a>,
) -> Result<Rule<'a>, ParseError<()>> {
    let prelude = input.parse_comma_separated(|input| Ok(written(input).0))?;
    Ok(Rule { at, prelude, declarations: None })
}

impl<'a> QualifiedRuleParser<'a> for Rules {
    type Prelude = Rule<'a>;
    type QualifiedRule = Rule<'a>;
    type Error = ();

    fn parse_prelude(&mut self, input: &mut Parser<'a>) -> Result<Rule<'a>, ParseError<()>> {
        prelude(None, input)
    }

    fn parse_block(
        &mut self,
        rule: Rule<'a>,
        _: &ParserState,
        input: &mut Parser<'a>,
    ) -> Result<Rule<'a>, ParseError<()>> {
        Ok(Rule { declarations: Some(block(input)), ..rule })
    }
}

impl<'a> AtRuleParser<'a> for Rules {
    type Prelude = Rule<'a>;
    type AtRule = Rule<'a>;
    type Error = ();

    fn parse_prelude(
        &mut self,
        name: CowRcStr<'a>,
        input: &mut Parser<'a>,
    ) -> Result<Rule<'a>, ParseError<()>> {
        prelude(Some(name), input)
    }

    fn rule_without_block(&mut self, rule: Rule<'a>, _: &ParserState) -> Result<Rule<'a>, ()> {
        Ok(rule)
    }

    fn parse_block(
        &mut self,
        rule: Rule<'a>,
        start: &ParserState,
        input: &mut Parser<'a>,
    ) -> Result<Rule<'a>, ParseError<()>> {
        QualifiedRuleParser::parse_block(self, rule, start, input)
    }
}

/// Reads declarations, and passes over nested rules.
struct Declarations;

impl<'a> DeclarationParser<'a> for Declarations {
    type Declaration = Declaration<'a>;
    type Error = ();

    fn parse_value(
        &mut self,
        _: CowRcStr<'a>,
        input: &mut Parser<'a>,
        start: &ParserState,
    ) -> Result<Declaration<'a>, ParseError<()>> {
        let name = input.slice_from(start.position()).trim_end_matches(':').trim_end();
        match written(input) {
            ("", _) => Err(ParseError::unexpected_token()),
            (value, is_important) => Ok(Declaration { name, value, is_important }),
        }
    }
}

impl<'a> QualifiedRuleParser<'a> for Declarations {
    type Prelude = ();
    type QualifiedRule = Declaration<'a>;
    type Error = ();
}

impl<'a> AtRuleParser<'a> for Declarations {
    type Prelude = ();
    type AtRule = Declaration<'a>;
    type Error = ();
}

impl<'a> RuleBodyItemParser<'a, Declaration<'a>, ()> for Declarations {
    fn parse_declarations(&self) -> bool {
        true
    }

    fn parse_qualified(&self) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_costs_only_its_own_declaration() {
        let css =
            "--ink : url(a;b) ; 3: x; fill: /* or */ var(--ink, red) !important; font: 9px/2 'a;b'";
        let read = declarations(css);
        let read: Vec<_> = read.iter().map(|own| (own.name, own.value, own.is_important)).collect();
        let expected = [
            ("--ink", "url(a;b)", false),
            ("fill", "var(--ink, red)", true),
            ("font", "9px/2 'a;b'", false),
        ];
        assert_eq!(read, expected);
        assert_eq!(line_height(read[2].1), Some("2"));
    }

    #[test]
    fn rules_are_cut_outside_quotes_and_comments() {
        let rules =
            rules("@import 'a;b'; /* { */ a[b='},'], .c { fill: red } @media print { a {} }");
        let heads: Vec<_> = rules.iter().map(|own| (own.at.as_deref(), &own.prelude[..])).collect();
        let expected: [(_, &[&str]); 3] = [
            (Some("import"), &["'a;b'"]),
            (None, &["a[b='},']", ".c"]),
            (Some("media"), &["print"]),
        ];
        assert_eq!(heads, expected);
    }
}
