using Sep2.Pki;

namespace Sep2.Admin;

/// <summary>Tells <see cref="Presence"/> which devices have a certificate that is refused, so that they are offline at once.</summary>
internal sealed class BarredDevices(
    LiveTrust trust,
    DeviceIndex deviceIndex,
    ITunnelDirectory tunnels,
    Presence presence
)
{
    private VoidCas? _asOf;
    private HashSet<PeerId> _barred = [];
    private List<TunnelRoute> _barredTunnels = [];

    /// <summary>One caller at a time.</summary>
    public void Sync()
    {
        if (trust.VoidCas is var voidCas && voidCas != _asOf)
        {
            _asOf = voidCas;
            _barred = [.. trust.Bars.All.Select(bar => bar.Lfdi).OfType<string>().Select(lfdi => new PeerId(lfdi))];
            if (!voidCas.IsEmpty)
            {
                var issued = trust.Folder.IssuanceLog.All().Where(entry => voidCas.IssuerOf(entry) is not null);
                _barred.UnionWith(issued.Select(entry => new PeerId(entry.Lfdi)));
            }

            _barredTunnels =
                _barred.Count == 0
                    ? []
                    : [.. tunnels.After(null, (_, _) => true).Where(IsBarred).Select(tunnel => tunnel.Route)];
        }

        // A device that is moving to a new certificate still has the other one.
        var clients = _barred
            .Select(deviceIndex.FindByLfdi)
            .OfType<DeviceEntry>()
            .Where(entry => entry.Device.Lfdis().All(_barred.Contains))
            .Concat(_barredTunnels.SelectMany(deviceIndex.Behind));
        presence.ShutOutOnly(clients);
    }

    // An LFDI is the first 160 bits of the fingerprint.
    private bool IsBarred(TunnelStatus tunnel) =>
        tunnel.Certificate.Fingerprint is { Length: >= 40 } fingerprint && _barred.Contains(new(fingerprint[..40]));
}
