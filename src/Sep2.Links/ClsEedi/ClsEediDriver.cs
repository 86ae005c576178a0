using System.IO.Pipelines;
using Sep2.ClsEedi;

namespace Sep2.Links;

internal sealed class ClsEediDriver(TimeProvider clock) : ILinkDriver
{
    public LinkProtocol Protocol { get; } = LinkProtocol.Of<ClsEediSettings>();

    public void Check(DeviceLink link) => ClsEediRules.Check(link);

    // The default topics follow from a device's id, which a link does not have, so the session looks for clashes.
    public bool CanClash => false;

    public bool Clash(DeviceLink one, DeviceLink other) => false;

    public IFrameDecoder NewFrameDecoder(bool sent) => new MqttFrameDecoder();

    public bool IsRefusal(Exception failure) => failure is TopicRefusedException or TimeoutException;

    public string? WhyNot(DeviceEntry entry, ModeSetting setting)
    {
        if (!LimitedFlow.All.Any(flow => flow.Modes.Contains(setting.Mode)))
        {
            return $"A CLS.EEDI link carries only limits on real power, and no {setting.Mode}.";
        }

        return setting.Absolute(entry.PercentBases()) is null
            ? $"{setting.Mode} is a share of a rating that the device does not have."
            : null;
    }

    public Task<ILinkSession> OpenAsync(
        IDuplexPipe pipe,
        IReadOnlyList<LinkedDevice> devices,
        CancellationToken cancel
    ) => Task.FromResult<ILinkSession>(new ClsEediSession(pipe, devices, clock));
}
