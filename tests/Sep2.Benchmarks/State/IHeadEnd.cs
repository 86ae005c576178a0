using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Benchmarks.State;

/// <summary>A CSIP-AUS server, as far as 2030.5 does not say how to work with it.</summary>
internal interface IHeadEnd
{
    string Name { get; }

    HostPort Address { get; }

    string DeviceCapability { get; }

    /// <summary>Has the server's certificate, and the CA whose devices it trusts.</summary>
    PkiFolder Pki { get; }

    /// <summary>Of all its processes, with those of its database.</summary>
    TimeSpan ProcessorTime { get; }

    /// <summary>Gives each site an EndDevice, a program for its envelope, and a shared program with a default limit.</summary>
    Task RegisterAsync(StateFleet fleet);

    Task PublishAsync(Publication publication);

    /// <summary>The total real power that both mirrors have posted, in any order.</summary>
    Task<List<double>> ReadPowerAsync(Site site, long from, long to);
}
