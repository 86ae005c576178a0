using Sep2.Pki;

namespace Sep2Server.Tests.Conformance;

/// <summary>One server for all the tests of a class, which run in turn.</summary>
public class Lab : IAsyncLifetime
{
    internal MemoryRig Rig { get; } =
        MemoryRig.Create(Receiver.Allowed, "--Devices:Registration=in-band", "--Devices:TimeQuality=7");

    public async ValueTask InitializeAsync() => await Rig.LaunchAsync();

    public async ValueTask DisposeAsync()
    {
        await Rig.DisposeAsync();
        GC.SuppressFinalize(this);
    }
}

/// <summary>Tests name their groups and devices freely. Each test's ids get a suffix of their own.</summary>
public abstract class ConformanceTest(Lab lab) : IAsyncDisposable
{
    private protected static readonly string[] Topology =
    [
        "system",
        "subtransmission",
        "substation",
        "feeder",
        "segment",
        "transformer",
        "service-point",
    ];

    private readonly string _suffix = $"{Guid.NewGuid():N}"[..8];
    private readonly List<Receiver> _receivers = [];

    private protected MemoryRig Rig => lab.Rig;

    private protected Api Api => lab.Rig.Api;

    public async ValueTask DisposeAsync()
    {
        // Another test's receiver may get the same port.
        foreach (var subscription in await Api.ItemsAsync("/subscriptions"))
        {
            await Api.SendAsync("DELETE", $"/subscriptions/{subscription["id"]}");
        }

        _receivers.ForEach(receiver => receiver.Dispose());
        GC.SuppressFinalize(this);
    }

    private protected string Id(string name) => $"{name}-{_suffix}";

    private protected string Groups(params IEnumerable<string> names) =>
        $""" "groups": [{string.Join(", ", names.Select(name => $"\"{Id(name)}\""))}] """;

    private protected Task<JsonNode> GroupAsync(string name, int primacy, string? parent = null, string? fsa = null) =>
        Api.GroupAsync(
            Id(name),
            primacy,
            $""" "name": "{name}" """
                + (parent is null ? "" : $""", "parent": "{Id(parent)}" """)
                + (fsa is null ? "" : $""", "fsa": "{fsa}" """)
        );

    /// <summary>The seven levels, with primacy 10 down to 4.</summary>
    private protected async Task TopologyAsync()
    {
        foreach (var (level, name) in Topology.Index())
        {
            await GroupAsync(name, 10 - level, Topology.ElementAtOrDefault(level - 1));
        }
    }

    private protected Task<Sep2Client> DeviceAsync(string name, params string[] groups) =>
        Rig.RegisterAsync(Id(name), $""" "pin": 111115, {Groups(groups)}""");

    private protected Task<Sep2Client> AggregatorAsync() =>
        Rig.RegisterAsync(Id("agg"), """ "role": "aggregator", "pin": 111115""");

    private protected async Task<Lfdi> ManagedAsync(string name, params string[] groups) =>
        (await Rig.RegisterAsync(Id(name), $""" "aggregator": "{Id("agg")}", {Groups(groups)}""")).Lfdi;

    /// <summary>The procedures expect an overridden event to stay ended.</summary>
    private protected Task<string> EventAsync(
        string group,
        int startsIn,
        int seconds,
        string modes,
        string more = ""
    ) =>
        Api.ControlAsync(
            $""" "group": "{Id(group)}", "start": "{Rig.In(startsIn)}", "resume": false {more}""",
            seconds,
            modes
        );

    private protected Task<JsonNode> DefaultAsync(string group, string modes) =>
        Api.PutAsync($"/groups/{Id(group)}/default-control", $$$"""{"modes": {{{{modes}}}}}""");

    /// <summary>Subscribes with a receiver of its own.</summary>
    private protected async Task<Receiver> WatchAsync(Sep2Client client, string resource)
    {
        _receivers.Add(new(Rig) { MediaType = client.MediaType });
        (await _receivers[^1].SubscribeAsync(client, resource)).Expect(201);
        return _receivers[^1];
    }

    /// <summary>Waits for the notification that carries what a GET gives now.</summary>
    private protected static async Task<XElement> HeardAsync(Receiver receiver, Sep2Client client, string resource)
    {
        var current = (await client.GetAsync($"{resource}?l=100")).Flat();
        var notification = await receiver.NextAsync(heard => heard.Find("Resource")?.Flat() == current);
        Assert.Equal((resource, "0"), (notification.Text("subscribedResource"), notification.Text("status")));
        return notification.Find("Resource")!;
    }

    private protected static async Task<List<XElement>> EventsAsync(
        Sep2Client client,
        string program,
        Lfdi? of = null
    ) => await client.ItemsAsync(await client.ProgramAsync(program, of), "DERControlList");

    private protected static async Task<XElement> DefaultOfAsync(Sep2Client client, string program, Lfdi? of = null) =>
        await client.FollowAsync(await client.ProgramAsync(program, of), "DefaultDERControl");

    private protected static string Modes(XElement control) => control.Find("DERControlBase")!.Flat();

    private protected static async Task RoundTripAsync(Sep2Client client, string xml, Lfdi? of = null)
    {
        var sent = XElement.Parse(xml);
        (await client.ReportAsync(xml, of)).Expect(204);
        Assert.Equal(sent.Flat(), (await client.FollowAsync(await client.DerAsync(of), sent.Name.LocalName)).Flat());
    }
}
