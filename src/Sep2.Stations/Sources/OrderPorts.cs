namespace Sep2.Stations;

/// <summary>Gives each north-bound source its <see cref="OrderPort"/>.</summary>
internal sealed class OrderPorts(
    PlantFactory plants,
    ScheduleCommands schedules,
    StandingOrderCommands standingOrders,
    StationMemoryIndex memoryIndex,
    AuditWriter audit,
    IOwnership ownership,
    TimeProvider clock
)
{
    public OrderPort Open(OrderSource source) =>
        new(source, plants.Create(source.Group), schedules, standingOrders, memoryIndex, audit, ownership, clock);
}
