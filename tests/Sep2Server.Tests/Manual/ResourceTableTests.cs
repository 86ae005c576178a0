using Microsoft.Extensions.DependencyInjection;
using Sep2.Csip;
using Sep2.Schema;

namespace Sep2Server.Tests.Manual;

/// <summary><c>SEP2_RECORD_RESOURCES=1</c> writes the table anew.</summary>
public sealed class ResourceTableTests
{
    private const string Header = "| Resource | Served | How |";

    // 2023 declares its resources as global elements, and nothing else. It dropped the first of these, and the second is CSIP-AUS's.
    private static readonly string[] NotIn2023 = ["ServiceSupplierList", nameof(ConnectionPoint)];

    [Fact]
    public async Task The_manual_says_of_each_resource_of_the_standard_what_the_resource_tree_does()
    {
        await using var rig = await MemoryRig.StartAsync();
        var nodes = new HashSet<Node>();
        Collect(rig.Services.GetRequiredService<ResourceTree>().Root, nodes);
        var rows = ResourceNames().Select(name => $"| {name} | {StateOf(name, nodes)} |").ToList();
        var page = Repository.PathOf("docs/reference/resources.md");
        List<string> beforeRows = [.. File.ReadLines(page).TakeWhile(line => line != Header), Header, "|---|---|---|"];
        if (Environment.GetEnvironmentVariable("SEP2_RECORD_RESOURCES") == "1")
        {
            File.WriteAllLines(page, [.. beforeRows, .. rows]);
        }

        var listed = File.ReadLines(page).Skip(beforeRows.Count).ToList();
        string[] differences =
        [
            .. listed.Except(rows).Select(row => $"- {row}"),
            .. rows.Except(listed).Select(row => $"+ {row}"),
        ];
        Assert.True(
            differences.Length == 0,
            $"Run with SEP2_RECORD_RESOURCES=1 to make these changes:\n{string.Join('\n', differences)}"
        );
    }

    private static IEnumerable<string> ResourceNames() =>
        XElement
            .Load(Repository.PathOf("schemas/exi/sep-2023.xml"))
            .Elements()
            .Single(list => list.Name.LocalName == "globalElements")
            .Value.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
            .Concat(NotIn2023)
            .Order(StringComparer.OrdinalIgnoreCase);

    private static void Collect(Node node, HashSet<Node> nodes)
    {
        if (nodes.Add(node))
        {
            foreach (var (_, child) in node.Children)
            {
                Collect(child, nodes);
            }
        }
    }

    private static string StateOf(string name, HashSet<Node> nodes)
    {
        var type = name == "File" ? typeof(SepFile) : typeof(SepXml).Assembly.GetType($"Sep2.Schema.{name}");
        var homes = nodes.Where(node => node.Type == type).ToList();
        if (homes.Count > 0)
        {
            var methods = Enum.GetValues<Methods>()
                .Where(method => homes.Exists(node => node.Allows(method)))
                .Select(method => $"{method}".ToUpperInvariant());
            var subscriptions = homes.Exists(node => node.Subscribable != Subscribable.No) ? "; subscribable" : "";
            return $"yes | {string.Join(", ", methods)}{subscriptions}";
        }

        if (type == typeof(Notification) || type == typeof(Error))
        {
            return "yes | Sent by the server";
        }

        return nodes.SelectMany(node => node.BodyTypes).Any(taken => taken.IsAssignableFrom(type))
            ? "yes | Taken from a client"
            : "no |";
    }
}
