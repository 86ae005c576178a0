namespace Sep2.Fleet;

/// <summary>The parts of load control, messaging and flow reservation.</summary>
internal static class EventServices
{
    public static Type[] All =>
        [
            typeof(LoadProgramIndex),
            typeof(LoadControlIndex),
            typeof(MessageIndex),
            typeof(ReservationPolicyIndex),
            typeof(ReservationIndex),
            typeof(EventCommands),
            typeof(EventQueries),
            typeof(EventGroupRules),
            typeof(LoadProgramCommands),
            typeof(LoadControlCommands),
            typeof(ShedQueries),
            typeof(MessageCommands),
            typeof(ReservationWriter),
            typeof(ReservationDecisions),
            typeof(ReservationCommands),
            typeof(ReservationPolicyCommands),
            typeof(ReservationReviser),
            typeof(ReservationQueries),
        ];
}
