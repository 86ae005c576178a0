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
        var (device, reached) = (entry.Device, entry.Milestones);
        var (polls, isDer) = (
            device.Link.Protocol == LinkProtocol.Sep2,
            device.Role == DeviceRole.Device && device.Link.Protocol != LinkProtocol.Forward
        );
        Step?[] steps =
        [
            Connected(deviceIndex.Find(device.Client()) ?? entry),
            Registered(device),
            !polls
                ? null
                : new(
                    "PIN read",
                    reached.HasFlag(Milestones.ReadPin),
                    "It has not read its Registration.",
                    $"Check that it is set up with {(device.Pin is { } pin ? $"the PIN {pin:D6}" : "the server's default PIN")}. Some clients skip this step."
                ),
            !isDer ? null
            : polls
                ? new(
                    "Capability sent",
                    entry.Report(ReportTopic.Capability) is not null,
                    "It has put no DERCapability.",
                    "A client stops here when its PIN differs, or when it cannot read our edition. Check the PIN and the profile, and look at the trace."
                )
            : new(
                "Capability sent",
                entry.LeastRatings().MaxW is not null,
                "It reports no rating.",
                "Give it ratings.maxW."
            ),
            !(polls && isDer)
                ? null
                : new(
                    "Control fetched",
                    reached.HasFlag(Milestones.FetchedControls),
                    "It has not read a DERControlList.",
                    "Wait for its next poll. If that changes nothing, check its profile and look at the trace."
                ),
            !isDer
                ? null
                : new(
                    "Response received",
                    polls ? reached.HasFlag(Milestones.Responded) : await HasConfirmedAsync(entry),
                    "It has confirmed no control.",
                    "Send it a short control that does no harm, and watch the delivery."
                ),
            !isDer
                ? null
                : new(
                    "Reading posted",
                    (await store.ReadLatestAsync(entry.Key)).Any(latest => !polls || IsMirrored(latest)),
                    polls ? "It has posted no reading to a mirror." : "It has sent no reading.",
                    polls
                        ? "Switch on its metering mirror. The notes on this page say if its readings fit no series."
                        : "Check the link's measured points."
                ),
        ];
        var first = Array.Find(steps, step => step is { Done: false });
        return [.. steps.OfType<Step>().Select(step => step == first ? step : new(step.Name, step.Done))];
    }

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
        var (cause, remedy) =
            refusal is not null
                ? (
                    $"Its certificate was refused: {refusal.Cause}",
                    "Ask a PKI admin to trust its issuer, or to give it another certificate."
                )
            : link.Tunnel is { } route && tunnel is not { IsOpen: true }
                ? (
                    $"No tunnel is open from {route}.{(tunnel?.LastClose is { } close ? $" The last one ended: {close.Detail}." : "")}",
                    "Check the gateway's proxy profile, and run 'sep2 cls probe' on the controller."
                )
            : client.LinkStatus()?.LastError is { } error
                ? (
                    $"The link failed: {error}",
                    "Check the link's address and settings, and that the device is running."
                )
            : client.LastSeen is { } seen
                ? ($"It has been silent since {seen.Rfc3339()}.", "Check its power and its network.")
            : link.IsDriven()
                ? ("The server has not reached it yet.", "Check the link's address, and that the device is running.")
            : (
                "It has never called.",
                "Point it at the server's /sep2/dcap, and let it trust the server's root. If it is among the unregistered peers, its LFDI is not the one given here."
            );
        return new(
            "Connected",
            presence.IsOnline(client) || tunnel is { IsOpen: true } || IsAstray(client),
            cause,
            remedy
        );
    }

    private Step Registered(Device device) =>
        !device.Enabled ? new("Registered", false, "It is disabled.", "Enable it.")
        : deviceIndex.Find(device.Key) is { } entry && IsAstray(entry)
            ? new(
                "Registered",
                false,
                "It calls over another link than the one that it is registered with.",
                "Correct its link."
            )
        : new(
            "Registered",
            device.Lfdi is not null || device.Link.Protocol != LinkProtocol.Sep2,
            "No certificate has matched its SFDI yet.",
            "Check the SFDI, or give the LFDI."
        );

    private bool IsAstray(DeviceEntry entry) =>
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
                (await deliveries.OfAsync(control, entry)).State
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
