using System.Diagnostics;
using Sep2.Pki;

namespace Sep2.Faults;

/// <summary>Nodes under load, one kind of fault again and again, and the reckoning.</summary>
internal sealed class Scenario
{
    private readonly Dictionary<string, List<TimeSpan>> _timings = [];
    private int _setPoint;

    public required Random Random { get; init; }

    public required Layout Layout { get; init; }

    /// <summary>Null under LiteDB.</summary>
    public required DatabaseSite? Site { get; init; }

    public ScratchPostgres? Database => Site?.Primary;

    public required IReadOnlyList<Node> Nodes { get; init; }

    public required IReadOnlyList<Plant> Plants { get; init; }

    public required Load Load { get; init; }

    public int Round { get; private set; }

    /// <summary>Each node has its turn.</summary>
    public Node Victim => Nodes[Round % Nodes.Count];

    public Node Survivor => Nodes[(Round + 1) % Nodes.Count];

    /// <summary>How long the last start took.</summary>
    public TimeSpan StartTime { get; set; }

    public static async Task<string> RunAsync(Layout layout, int count, Random random, Func<Scenario, Task> fault)
    {
        var root = Directory.CreateTempSubdirectory("sep2-faults-").FullName;
        await using var database = layout.Postgres ? new DatabaseSite() : null;
        await (database?.CreateAsync(layout) ?? Task.CompletedTask);
        var pki = new PkiFolder(Path.Combine(root, "0"), TimeProvider.System);
        pki.Initialize();
        await File.WriteAllTextAsync(Path.Combine(root, "0", "admin.token"), Node.Token);
        var nodes = Enumerable
            .Range(0, layout.Nodes)
            .Select(index => new Node(
                Path.Combine(root, $"{index}"),
                [.. (database?.Ports ?? []).Select(port => new Relay(port))],
                layout
            ))
            .ToList();
        var scenario = new Scenario
        {
            Random = random,
            Layout = layout,
            Site = database,
            Nodes = nodes,
            Plants = [.. Enumerable.Range(0, layout.Plants).Select(_ => new Plant())],
            Load = new(nodes, pki.Issue("device", "meter").Certificate),
        };
        try
        {
            await Task.WhenAll(
                Enumerable
                    .Range(1, layout.Nodes - 1)
                    .Select(index => Host.RunAsync("cp", "-a", Path.Combine(root, "0"), Path.Combine(root, $"{index}")))
            );
            return await scenario.RunAsync(count, fault);
        }
        catch
        {
            nodes.ForEach(node =>
                Console.Error.WriteLine(
                    string.Join(
                        '\n',
                        node.Log.Where(line => !line.Contains("got 503", StringComparison.Ordinal))
                            .TakeLast(20)
                            .Prepend("The end of a node's log:")
                    )
                )
            );
            throw;
        }
        finally
        {
            nodes.ForEach(node => node.Dispose());
            await Task.WhenAll(
                scenario
                    .Plants.Select(plant => plant.DisposeAsync().AsTask())
                    .Append(scenario.Load.StopAsync().ContinueWith(_ => 0, TaskScheduler.Default))
            );
            Directory.Delete(root, recursive: true);
        }
    }

    public void Note(string what, TimeSpan took) =>
        (_timings.GetValueOrDefault(what) ?? (_timings[what] = [])).Add(took);

    public Task PauseAsync(double mostSeconds) => Task.Delay(TimeSpan.FromSeconds(Random.NextDouble() * mostSeconds));

    public Task<TimeSpan> WritingAsync(Node node)
    {
        var now = Stopwatch.GetTimestamp();
        return Checks.UntilAsync("a node takes writes", () => Load.AcknowledgedSince(now, node) > 0);
    }

    /// <summary>Orders a new set-point on the node, and waits until every plant has it.</summary>
    public async Task CommandedAsync(Node node)
    {
        var wanted = ++_setPoint;
        await Checks.UntilAsync("a set-point is taken", async () =>
        {
            using var response = await node.ApiAsync(
                HttpMethod.Put,
                "/groups/plants/default-control",
                new { modes = new { targetW = wanted } }
            );
            return response.IsSuccessStatusCode;
        });
        await Checks.UntilAsync("every plant has its set-point", () => Plants.All(plant => plant.SetPoint == wanted));
    }

    /// <summary>Waits until each node has its share of the links, and writes.</summary>
    public async Task SettledAsync()
    {
        var share = $"has {256 / Nodes.Count} of";
        await Checks.UntilAsync("the work is shared", () =>
            Database is null
            || Nodes.All(node =>
                node.Log.LastOrDefault(line => line.Contains("Cluster: ", StringComparison.Ordinal))
                    ?.Contains(share, StringComparison.Ordinal) == true
            )
        );
        await Task.WhenAll(Nodes.Select(WritingAsync));
        await CommandedAsync(Survivor);
    }

    private async Task<string> RunAsync(int count, Func<Scenario, Task> fault)
    {
        StartTime = (await Task.WhenAll(Nodes.Select(node => node.StartAsync()))).Max();
        await Nodes[0].PostAsync("/groups", new { id = "plants", primacy = 1 });
        await Task.WhenAll(
            Plants.Select(plant =>
                Nodes[^1]
                    .PostAsync(
                        "/devices",
                        new
                        {
                            groups = (string[])["plants"],
                            ratings = new { maxW = 1_000_000 },
                            link = plant.Link,
                        }
                    )
            )
        );
        await using var audience = new FeedAudience(Nodes);
        await audience.StartAsync();
        await Load.StartAsync();
        await SettledAsync();
        for (; Round < count; Round++)
        {
            await fault(this);
            Console.Error.Write((Round + 1) % 25 == 0 ? $"  {Round + 1} of {count}\n" : "");
        }

        await Task.WhenAll(Nodes.Where(node => !node.IsUp).Select(node => node.StartAsync()));
        await Task.WhenAll(Nodes.Select(WritingAsync));
        await Load.StopAsync();
        foreach (var node in Nodes)
        {
            await Load.VerifyAsync(node);
        }

        await audience.VerifyAsync();
        Checks.Require(
            Plants.All(plant => plant.Rivalries == 0),
            $"{Plants.Count(plant => plant.Rivalries > 0)} plants were commanded by two nodes."
        );
        return string.Join(
            "; ",
            _timings
                .Select(item =>
                    $"{item.Key} in {item.Value.Order().ElementAt(item.Value.Count / 2).TotalSeconds:F2} s, at most {item.Value.Max().TotalSeconds:F2} s"
                )
                .Concat(
                    Plants.Count == 0
                        ? []
                        :
                        [
                            $"{Plants.Sum(plant => plant.Commands):N0} commands to {Plants.Count} plants, none from two nodes",
                        ]
                )
                .Prepend(audience.Summary)
                .Prepend(
                    $"{count} rounds; {Load.Acknowledged:N0} writes acknowledged, each there once; {Load.Refused:N0} refused; {Load.LargeWriteCounts}"
                )
        );
    }
}
