using System.Collections.Concurrent;
using System.Xml.Linq;

namespace Sep2.Benchmarks.State;

/// <summary>What each client does once: it follows the links, reports its ratings, makes its mirrors, and subscribes.</summary>
internal sealed class Commissioning(StateFleet fleet)
{
    private const int AtOnce = 256;
    private const int EndDevicesPerPage = 500;
    private const string ShortPage = "?s=0&l=10";

    private static readonly XNamespace Sep = "urn:ieee:std:2030.5:ns";

    private readonly ConcurrentDictionary<string, EndDevice> _endDevices = new(StringComparer.OrdinalIgnoreCase);

    public static async Task<ServerLinks> ReadServerLinksAsync(Session session, string deviceCapability)
    {
        var root = await ReadAsync(session, deviceCapability);
        return new(Link(root, "Time"), Link(root, "EndDeviceList"), Link(root, "MirrorUsagePointList"));
    }

    public async Task RunAsync()
    {
        await fleet
            .Aggregators[0]
            .UseAsync(async session =>
                fleet.Links = await ReadServerLinksAsync(session, fleet.HeadEnd.DeviceCapability)
            );
        await Task.WhenAll(fleet.Aggregators.Select(aggregator => aggregator.UseAsync(ReadEndDevicesAsync)));
        var done = 0;
        await Load.EachAsync(fleet.Sites.Length, Math.Min(AtOnce, fleet.Sites.Length / 4), async number =>
        {
            await fleet.Sites[number].Client.UseAsync(session => CommissionAsync(session, fleet.Sites[number]));
            if (Interlocked.Increment(ref done) is var count && count % 10_000 == 0)
            {
                Console.WriteLine($"  {count:N0} sites are commissioned");
            }
        });
    }

    /// <summary>Each aggregator subscribes to the list of each of its sites' own controls.</summary>
    public async Task SubscribeAsync()
    {
        fleet.Listen(ports: null);
        await Load.EachAsync(fleet.Managed.Length, AtOnce, async index =>
        {
            var site = fleet.Managed[index];
            var subscriptions = _endDevices[$"{site.Client.Tls.Credential.Certificate.Lfdi}"].Subscriptions!;
            var destination = fleet.Listeners[fleet.Workload.AggregatorOf(site.Number)].UriOf(site);
            await site.Client.UseAsync(session =>
                session.SetUpAsync("POST", subscriptions, Messages.Subscription(site.Links.OwnControls, destination))
            );
        });
    }

    private static async Task<XElement> ReadAsync(Session session, string href) =>
        XElement.Parse(await session.ReadAsync(href));

    private static string? FindLink(XElement parent, string name) =>
        (string?)parent.Descendants(Sep + $"{name}Link").FirstOrDefault()?.Attribute("href");

    private static string Link(XElement parent, string name) =>
        FindLink(parent, name) ?? throw new InvalidOperationException($"There is no {name}Link in {parent}");

    private async Task ReadEndDevicesAsync(Session session)
    {
        for (var (start, all) = (0, 1); start < all; start += EndDevicesPerPage)
        {
            var page = await ReadAsync(session, $"{fleet.Links.EndDevices}?s={start}&l={EndDevicesPerPage}");
            all = (int)page.Attribute("all")!;
            foreach (var device in page.Elements(Sep + "EndDevice"))
            {
                _endDevices[(string)device.Element(Sep + "lFDI")!] = new(
                    (string)device.Attribute("href")!,
                    FindLink(device, "DERList"),
                    FindLink(device, "FunctionSetAssignmentsList"),
                    FindLink(device, "SubscriptionList")
                );
            }
        }
    }

    private async Task CommissionAsync(Session session, Site site)
    {
        if (site.IsDirect)
        {
            await ReadEndDevicesAsync(session);
        }

        var device = _endDevices[site.Lfdi];
        var der = await ReadAsync(session, device.Ders + ShortPage);
        var programList = Link(await ReadAsync(session, device.Assignments + ShortPage), "DERProgramList") + ShortPage;
        var programs = (await ReadAsync(session, programList)).Elements(Sep + "DERProgram").ToList();
        if (programs is not [var own, var shared])
        {
            throw new InvalidOperationException(
                $"{site.Id} has {programs.Count} programs instead of two. The server must start empty."
            );
        }

        await session.SetUpAsync("PUT", Link(der, "DERCapability"), Messages.Capability);
        await session.SetUpAsync("PUT", Link(der, "DERSettings"), Messages.Settings);
        List<string> mirrors = [];
        foreach (var mirror in Enum.GetValues<Mirror>())
        {
            await session.SetUpAsync(
                "POST",
                fleet.Links.Mirrors,
                Messages.MirrorUsagePoint(site, mirror, fleet.Workload.PeriodSeconds)
            );
            mirrors.Add(session.Location);
        }

        site.Links = new(
            device.Href,
            device.Ders + ShortPage,
            device.Assignments + ShortPage,
            programList,
            Link(own, "DERControlList"),
            Link(shared, "DERControlList") + ShortPage,
            Link(shared, "DefaultDERControl"),
            Link(der, "DERStatus"),
            [.. mirrors]
        );
    }

    /// <summary>An aggregator's own EndDevice lacks some links, and so may a site's.</summary>
    private sealed record EndDevice(string Href, string? Ders, string? Assignments, string? Subscriptions);
}
