using Microsoft.Extensions.Logging;

namespace Sep2.Links;

internal sealed class SharedLinkFactory(
    LinkConnector connector,
    FollowerFactory followers,
    IOwnership ownership,
    Traces traces,
    TimeProvider clock,
    ILogger<LinkSupervisor> log
)
{
    public SharedLink Create(ILinkDriver driver, IReadOnlyList<LinkedDevice> devices) =>
        new(driver, devices, connector, followers, ownership, traces, clock, log);
}
