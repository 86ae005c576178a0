using System.Security.Cryptography;
using Sep2.Pki;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>
/// Describes a simulated device wherever the server links to a place for that: its Configuration, and for a battery
/// its two racks, as components and as aggregated devices.
/// </summary>
internal sealed class SimulatedDetails(FollowerContext context, Plant plant) : IFollower
{
    private const byte Racks = 2;

    private readonly List<string> _statusHrefs = [];
    private string? _describedAt;

    public string Name => "Describing the device";

    public async Task<TimeSpan> PollAsync(ServerView server, CancellationToken cancel)
    {
        var device = server.Enrolment.Device;
        if (_describedAt != device.Href)
        {
            await DescribeAsync(server, cancel);
            _describedAt = device.Href;
        }

        var now = context.Clock.Now;
        foreach (var href in _statusHrefs)
        {
            await context.UnlessRefusedAsync(
                "a rack's status",
                server.Http.PutAsync(href, DerReports.Status(plant.Read(now), now.ToUnixTimeSeconds()), cancel)
            );
        }

        return Wire.Rate(_statusHrefs.Count > 0 ? device.PostRate : null);
    }

    private static Lfdi RackOf(ServerView server, byte number) =>
        Lfdi.FromBytes(SHA256.HashData([.. server.Enrolment.Lfdi, number]).AsSpan(..Lfdi.Length));

    private async Task DescribeAsync(ServerView server, CancellationToken cancel)
    {
        var (http, device) = (server.Http, server.Enrolment.Device);
        if (device.ConfigurationLink is { } link)
        {
            var configuration = new Configuration
            {
                CurrentLocale = "en",
                UserDeviceName = plant.Nameplate.Model ?? "",
            };
            await context.UnlessRefusedAsync("our Configuration", http.PutAsync(link.Href, configuration, cancel));
        }

        _statusHrefs.Clear();
        if (plant.Kind == PlantKind.Battery && http.Edition == Edition.Sep2023)
        {
            List<Lfdi> racks = [.. Enumerable.Range(1, Racks).Select(number => RackOf(server, (byte)number))];
            await context.UnlessRefusedAsync("our components", PostComponentsAsync(server, racks, cancel));
            await context.UnlessRefusedAsync("our aggregated devices", PostAggregationAsync(server, racks, cancel));
        }
    }

    private async Task PostComponentsAsync(ServerView server, List<Lfdi> racks, CancellationToken cancel)
    {
        if ((await server.ReadDerAsync(cancel))?.DERComponentListLink is not { } list)
        {
            return;
        }

        foreach (var rack in racks)
        {
            var href = await server.Http.PostAsync(list.Href, new DERComponent { LFDI = rack.ToBytes() }, cancel);
            if (
                href is not null
                && (await server.Http.GetAsync<DERComponent>(href, cancel)).DERStatusLink is { } status
            )
            {
                _statusHrefs.Add(status.Href);
            }
        }
    }

    private async Task PostAggregationAsync(ServerView server, List<Lfdi> racks, CancellationToken cancel)
    {
        if (server.Enrolment.Device is not { AggregatedDeviceListLink: { } list, AggregationPriorityLink: { } order })
        {
            return;
        }

        var priority = new AggregationPriority { MRID = Wire.MridOf($"{racks[0]}") };
        foreach (var rack in racks)
        {
            var member = new AggregatedDevice
            {
                LFDI = rack.ToBytes(),
                SFDI = rack.Sfdi.Value,
                ChangedTime = context.Clock.Now.ToUnixTimeSeconds(),
            };
            await server.Http.PostAsync(list.Href, member, cancel);
            priority.PriorityData.Add(new() { LFDI = rack.ToBytes() });
        }

        await server.Http.PutAsync(order.Href, priority, cancel);
    }
}
