using Sep2.Pki;

namespace Sep2.Csip;

/// <summary>Finds the device that a peer is.</summary>
internal sealed class Callers(
    DeviceIndex deviceIndex,
    IFleetStore store,
    DeviceCommands devices,
    RenewalCommands renewals,
    Strangers strangers,
    TimeProvider clock
)
{
    public async ValueTask<Caller> IdentifyAsync(Peer peer)
    {
        var entry = Find(peer);
        if (entry is null)
        {
            // It may have registered on another node a moment ago.
            await store.CatchUpAsync();
            entry = Find(peer);
        }

        if (entry is null && peer is { Certified: { } certified, Lfdi: { } lfdi })
        {
            var sfdi = new PeerId(certified.Sfdi.ToString());
            if (deviceIndex.Unbound(sfdi).Any(waiting => waiting.Device.Link.Tunnel == peer.Tunnel))
            {
                await devices.BindSfdiAsync(sfdi, lfdi);
                entry = Find(peer);
            }

            if (entry is null)
            {
                strangers.Saw(new(lfdi, sfdi, peer.Tunnel, clock.GetUtcNow()));
            }
        }

        // A client looks for its EndDevice by the LFDI of the certificate that it is using.
        if (
            entry?.Device.Renewal is not null
            && peer is { Certified: { } shown, Lfdi: { } inUse }
            && inUse != entry.Device.Lfdi
        )
        {
            await renewals.ShowAsync(entry.Key, inUse, new(shown.Sfdi.ToString()));
        }

        return new(peer, entry);
    }

    /// <summary>The device that a document names by LFDI, which must be the caller's and enabled.</summary>
    public DeviceEntry? OwnedBy(Caller caller, byte[] lfdi) =>
        lfdi.Length == Lfdi.Length
        && deviceIndex.FindByLfdi(new(Lfdi.FromBytes(lfdi).ToString())) is { Device.Enabled: true } entry
        && caller.Owns(entry.Device)
            ? entry
            : null;

    // A device is reached only over its own link, so a certificate does not lead around a gateway.
    private DeviceEntry? Find(Peer peer) =>
        (peer.Lfdi is { } lfdi ? deviceIndex.FindByLfdi(lfdi) : deviceIndex.Find(peer.Tunnel!))
            is { Device.Link: var link } entry
        && link.Protocol == LinkProtocol.Sep2
        && link.Tunnel == peer.Tunnel
        && (peer.Lfdi is not { } shown || entry.Device.AnswersTo(shown, clock.GetUtcNow()))
            ? entry
            : null;
}
