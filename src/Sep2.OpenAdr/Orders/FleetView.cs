namespace Sep2.OpenAdr;

/// <summary>What a VTN's follower reads of the fleet.</summary>
internal sealed class FleetView(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    GroupMembers members,
    EnvelopeCommands envelopes
)
{
    public DeviceIndex Devices => deviceIndex;

    public GroupTree Groups => groupIndex.Tree;

    /// <summary>The enabled members of the group and of those below it.</summary>
    public IReadOnlyList<DeviceEntry> MembersOf(Group group) => members.Of(group.Key);

    public bool CanBeSent(DeviceEntry site, ModeSetting limit) => envelopes.WhyNotSent(site, limit) is null;
}
