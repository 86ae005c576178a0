using Sep2.Pki;

namespace Sep2.Benchmarks.State;

/// <summary>The URIs that a site has learnt. The lists have their queries, except that of its own controls.</summary>
internal sealed record SiteLinks(
    string EndDevice,
    string Ders,
    string Assignments,
    string Programs,
    string OwnControls,
    string SharedControls,
    string Default,
    string Status,
    string[] Mirrors
);

/// <summary>The URIs in the DeviceCapability, which are the same for every client.</summary>
internal sealed record ServerLinks(string Time, string EndDevices, string Mirrors);

/// <param name="client">Its own, or its aggregator's.</param>
internal sealed class Site(int number, Lfdi lfdi, Client client, SiteMeter meter)
{
    public const string IdPrefix = "site-";

    public int Number => number;

    public string Id { get; } = $"{IdPrefix}{number}";

    public string Lfdi { get; } = $"{lfdi}";

    public ulong Sfdi => lfdi.Sfdi.Value;

    public bool IsDirect => Workload.IsDirect(number);

    public Client Client => client;

    public SiteMeter Meter => meter;

    public SiteEvents Events { get; } = new(meter);

    public SiteLinks Links { get; set; } = null!;

    public string? ReplyTo { get; set; }

    /// <summary>The DER's power in its newest post, with which it counts in the totals.</summary>
    public int PostedDerW { get; set; }

    public double? LastPolled { get; set; }

    public double? LastNotified { get; set; }

    public double? NotifiedOfBackstop { get; set; }

    public bool WasServedBackstop { get; set; }
}
