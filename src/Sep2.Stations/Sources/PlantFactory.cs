namespace Sep2.Stations;

internal sealed class PlantFactory(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    GroupMembers members,
    GroupTotals totals,
    Dispatcher dispatcher,
    Timelines timelines,
    LatestReadings latest,
    Presence presence,
    TimeProvider clock
)
{
    public Plant Create(Id<Group> group) =>
        new(group, deviceIndex, groupIndex, members, totals, dispatcher, timelines, latest, presence, clock);
}
