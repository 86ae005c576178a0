using System.Text.RegularExpressions;

namespace Sep2Server.Tests.Conformance;

public sealed partial class CoverageTests
{
    private static SortedSet<string> Listed =>
        Ids(File.ReadAllText(Repository.PathOf("docs/reference/conformance.md")));

    [Fact]
    public void The_coverage_page_lists_exactly_the_ids_that_tests_carry()
    {
        var sources = Directory
            .GetFiles(Repository.PathOf("tests/Sep2Server.Tests/Conformance"), "*.cs", SearchOption.AllDirectories)
            .Select(File.ReadAllText);

        Assert.Equal(Listed, Ids(string.Concat(sources).Replace('_', '-')));
    }

    [Fact]
    public void The_coverage_page_lists_every_procedure_of_both_suites()
    {
        var rows = File.ReadAllLines(Repository.ReferenceData("../notes/csip-tests.md"))
            .Where(line => line.StartsWith('|'))
            .Select(line => line.Split('|')[1]);

        Assert.Equal(Ids(string.Concat(rows)), Listed);
    }

    private static SortedSet<string> Ids(string text) =>
        new(Id().Matches(text).Select(match => match.Value), StringComparer.Ordinal);

    [GeneratedRegex(@"(COMM|CORE|BASIC|UTIL|AGG|ERR|MAINT)-\d{3}[A-G]?|S-(ALL|OPT)-\d{2}")]
    private static partial Regex Id();
}
