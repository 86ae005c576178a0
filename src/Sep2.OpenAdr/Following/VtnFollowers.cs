using Microsoft.Extensions.Logging;
using Sep2.Stations;

namespace Sep2.OpenAdr;

/// <summary>A follower for each VTN in the settings.</summary>
internal sealed class VtnFollowers : IDisposable
{
    public VtnFollowers(
        IEnumerable<VtnOptions> vtns,
        VtnIndex index,
        VtnTransport transport,
        FleetView fleet,
        SiteMeters meters,
        OrderPorts ports,
        FleetWriter writer,
        StoreFeed feed,
        IOwnership ownership,
        TimeProvider clock,
        ILogger<VtnFollower> log
    )
    {
        All =
        [
            .. vtns.Select(vtn => new VtnFollower(
                vtn,
                index,
                transport,
                fleet,
                meters,
                ports,
                writer,
                ownership,
                clock,
                log
            )),
        ];
        foreach (var follower in All)
        {
            feed.Applied += follower.Follow;
        }
    }

    public IReadOnlyList<VtnFollower> All { get; }

    public VtnFollower? Find(string vtn) =>
        All.FirstOrDefault(follower => follower.Options.Vtn.Equals(vtn, StringComparison.OrdinalIgnoreCase));

    public void Dispose()
    {
        foreach (var follower in All)
        {
            follower.Dispose();
        }
    }
}
