using Sep2.Pki;

namespace Sep2.Admin;

/// <param name="Cause">With <paramref name="Remedy"/>, only on the first step that is not done.</param>
internal sealed record Step(string Name, bool Done, string? Cause = null, string? Remedy = null);

/// <summary>How far a device has come on its way into service.</summary>
internal sealed class Checklists(
    DeviceIndex deviceIndex,
    SeriesIndex seriesIndex,
    ProgramIndex programIndex,
    IFleetStore store,
    Presence presence,
    Strangers strangers,
    LiveTrust trust,
    ITunnelDirectory tunnels,
    DeliveryQueries deliveries
)
{
    public async Task<List<Step>> OfAsync(DeviceEntry entry)
    {
        var device = entry.Device;
        var polls = device.Link.Protocol == LinkProtocol.Sep2;
        var isDer = device.Role == DeviceRole.Device && device.Link.Protocol != LinkProtocol.Forward;
        List<Step> steps = [Connected(deviceIndex.Find(device.Client()) ?? entry), Registered(entry)];
        if (polls)
        {
            steps.Add(PinRead(entry));
        }

        if (isDer)
        {
            steps.AddRange(polls ? await OfClientAsync(entry) : await OfLinkAsync(entry));
        }

        var first = steps.Find(step => !step.Done);
        return steps.ConvertAll(step => step == first ? step : new(step.Name, step.Done));
    }

    private static Step PinRead(DeviceEntry entry)
    {
        var pin = entry.Device.Pin is { } own ? $"the PIN {own:D6}" : "the server's default PIN";
        return new(
            "PIN read",
            entry.Milestones.HasFlag(Milestones.ReadPin),
            "It has not read its Registration.",
            $"Check that it is set up with {pin}. Some clients skip this step."
        );
    }

    private static Step ResponseReceived(bool isDone) =>
        new(
            "Response received",
            isDone,
            "It has confirmed no control.",
            "Send it a short control that does no harm, and watch the delivery."
        );

    private async Task<Step[]> OfClientAsync(DeviceEntry entry) =>
        [
            new(
                "Capability sent",
                entry.Report(ReportTopic.Capability) is not null,
                "It has put no DERCapability.",
                "A client stops here when its PIN differs, or when it cannot read our edition. Check the PIN and the profile, and look at the trace."
            ),
            new(
                "Control fetched",
                entry.Milestones.HasFlag(Milestones.FetchedControls),
                "It has not read a DERControlList.",
                "Wait for its next poll. If that changes nothing, check its profile and look at the trace."
            ),
            ResponseReceived(entry.Milestones.HasFlag(Milestones.Responded)),
            new(
                "Reading posted",
                (await store.ReadLatestAsync(entry.Key)).Any(IsMirrored),
                "It has posted no reading to a mirror.",
                "Switch on its metering mirror. The notes on this page say if its readings fit no series."
            ),
        ];

    private async Task<Step[]> OfLinkAsync(DeviceEntry entry) =>
        [
            new(
                "Capability sent",
                entry.LeastRatings().MaxW is not null,
                "It reports no rating.",
                "Give it ratings.maxW."
            ),
            ResponseReceived(await HasConfirmedAsync(entry)),
            new(
                "Reading posted",
                (await store.ReadLatestAsync(entry.Key)).Count > 0,
                "It has sent no reading.",
                "Check the link's measured points."
            ),
        ];

    // The state of charge in a DERStatus is stored as a reading too, but not with the number that was sent.
    private static bool IsMirrored(DeviceReading latest) =>
        latest.Series.Quantity != Quantity.Soc || latest.Reading.Sent is not null;

    private Step Connected(DeviceEntry client)
    {
        var (device, link) = (client.Device, client.Device.Link);
        var refusal = trust
            .Refusals.NewestFirst()
            .FirstOrDefault(refused =>
                refused.Certificate is { } shown
                && !(refused.Time < client.LastSeen)
                && (
                    $"{shown.Lfdi}" == device.Lfdi?.Text
                    || (device.Lfdi is null && $"{shown.Lfdi.Sfdi}" == device.Sfdi?.Text)
                )
            );
        var tunnel = link.Tunnel is null ? null : tunnels.After(null, (id, _) => id == device.Id).FirstOrDefault();
        var (cause, remedy) = refusal is null
            ? WhyNotConnected(client, tunnel)
            : (
                $"Its certificate was refused: {refusal.Cause}",
                "Ask a PKI admin to trust its issuer, or to give it another certificate."
            );
        return new(
            "Connected",
            presence.IsOnline(client) || tunnel is { IsOpen: true } || CallsOverAnotherLink(client),
            cause,
            remedy
        );
    }

    private (string Cause, string Remedy) WhyNotConnected(DeviceEntry client, TunnelStatus? tunnel)
    {
        var link = client.Device.Link;
        if (client.IsShutOut)
        {
            return (
                "Its certificate is refused.",
                "Ask a PKI admin to lift the block, or to give it another certificate."
            );
        }

        if (client.Device.Vacancy is not null)
        {
            return (
                "The site is vacant, since its client has deleted its EndDevice.",
                "Connect its new device, and accept that one's claim."
            );
        }

        if (link.Tunnel is { } route && tunnel is not { IsOpen: true })
        {
            var lastEnd = tunnel?.LastClose is { } close ? $" The last one ended: {close.Detail}." : "";
            return (
                $"No tunnel is open from {route}.{lastEnd}",
                "Check the gateway's proxy profile, and run 'sep2 cls probe' on the controller."
            );
        }

        if (client.LinkStatus()?.LastError is { } error)
        {
            return (
                $"The link failed: {error}",
                "Check the link's address and settings, and that the device is running."
            );
        }

        if (client.LastSeen is { } seen)
        {
            return ($"It has been silent since {seen.Rfc3339()}.", "Check its power and its network.");
        }

        if (strangers.Find(client.Device.Lfdi) is { } knock)
        {
            return (
                $"It called at {knock.LastSeen.Rfc3339()}, before it was registered.",
                "Wait for its next call, or restart it."
            );
        }

        return link.IsDriven()
            ? ("The server has not reached it yet.", "Check the link's address, and that the device is running.")
            : (
                "It has never called.",
                "Point it at the server's /sep2/dcap, and let it trust the server's root. If it is among the unregistered peers, its LFDI is not the one given here."
            );
    }

    private Step Registered(DeviceEntry entry)
    {
        var device = entry.Device;
        if (!device.Enabled)
        {
            return new("Registered", false, "It is disabled.", "Enable it.");
        }

        if (CallsOverAnotherLink(entry))
        {
            return new(
                "Registered",
                false,
                "It calls over another link than the one that it is registered with.",
                "Correct its link."
            );
        }

        return new(
            "Registered",
            device.Lfdi is not null || device.Link.Protocol != LinkProtocol.Sep2,
            "No certificate has matched its SFDI yet.",
            "Check the SFDI, or give the LFDI."
        );
    }

    private bool CallsOverAnotherLink(DeviceEntry entry) =>
        strangers.Find(entry.Device.Lfdi) is { } stranger
        && stranger.Tunnel != entry.Device.Link.Tunnel
        && !(stranger.LastSeen < entry.LastSeen);

    private async Task<bool> HasConfirmedAsync(DeviceEntry entry)
    {
        var programs = programIndex.Of(entry);
        foreach (
            var control in programs
                .ControlsEndingAfter(default)
                .Where(programs.Has)
                .Concat(
                    seriesIndex.SegmentsOf(entry, Interval.Always).OrderByDescending(segment => segment.Interval.Start)
                )
                .OrderBy(control => control.Interval.Start > entry.LastSeen)
                .Take(50)
        )
        {
            if (
                (await deliveries.OfAsync([control], entry.Key).SingleAsync()).State
                is not (
                    DeliveryState.Pending
                    or DeliveryState.Unsupported
                    or DeliveryState.Failed
                    or DeliveryState.Rejected
                )
            )
            {
                return true;
            }
        }

        return false;
    }
}
