using System.Text.RegularExpressions;

namespace Sep2Server.Tests.Manual;

public sealed partial class ManualLinkTests
{
    private static string[] ManualPages =>
        Directory.GetFiles(Repository.PathOf("docs"), "*.md", SearchOption.AllDirectories);

    [Fact]
    public void Every_relative_link_leads_to_a_file_and_a_heading_that_exist()
    {
        string[] pages = [Repository.PathOf("README.md"), Repository.PathOf("SECURITY.md"), .. ManualPages];
        var links = pages.SelectMany(LinksOf).ToList();

        Assert.Contains(links, link => link.Anchor.Length > 0);
        Assert.All(links, link =>
        {
            Assert.True(Path.Exists(link.Target), $"{link.Page} links to {link.Target}, which does not exist.");
            if (link.Anchor.Length > 0)
            {
                Assert.Contains(link.Anchor, AnchorsOf(link.Target));
            }
        });
    }

    [Fact]
    public void The_index_lists_every_page()
    {
        var index = Repository.PathOf("docs/README.md");
        var listed = LinksOf(index).Select(link => link.Target).Append(index);

        Assert.Empty(ManualPages.Except(listed));
    }

    private static IEnumerable<PageLink> LinksOf(string page)
    {
        foreach (Match match in RelativeLink().Matches(TextOf(page)))
        {
            var path = match.Groups["path"].Value;
            var target = path.Length == 0 ? page : Path.GetFullPath(path, Path.GetDirectoryName(page)!);
            yield return new PageLink(page, target, match.Groups["anchor"].Value);
        }
    }

    /// <summary>GitHub makes an anchor from a heading in lower case, without punctuation and with dashes for spaces.</summary>
    private static IEnumerable<string> AnchorsOf(string page) =>
        Heading()
            .Matches(TextOf(page))
            .Select(match => Punctuation().Replace(match.Groups[1].Value, "").Replace(' ', '-').ToLowerInvariant());

    /// <summary>Leaves code blocks out, since a comment in a shell block looks like a heading.</summary>
    private static string TextOf(string page) => CodeBlock().Replace(File.ReadAllText(page), "");

    [GeneratedRegex(@"\]\((?!https?:)(?<path>[^)#]*)(#(?<anchor>[^)]*))?\)")]
    private static partial Regex RelativeLink();

    [GeneratedRegex("^#+ (.+)$", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();

    [GeneratedRegex("```.*?```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();

    private sealed record PageLink(string Page, string Target, string Anchor);
}
