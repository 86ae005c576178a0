using static Sep2.Admin.Wording;

namespace Sep2.Admin;

/// <summary>What the console calls orders. An id that the server or a form has generated tells an operator nothing.</summary>
internal static class OrderWording
{
    public static string NameOf(Control control) =>
        control switch
        {
            { Description: { } description } => description,
            { Segment: not null } when control.Kind() == OrderKind.Envelope => T("Envelope of {0}", control.Device!.Id),
            { Segment: not null } => T("Share of {0}", control.Device!.Id),
            _ when IsGenerated(control.Id) => ModeWording.Settings(control.Modes),
            _ => $"{control.Id}",
        };

    public static string NameOf(Schedule schedule) =>
        schedule.Description
        ?? (IsGenerated(schedule.Id) ? T("Schedule for {0}", schedule.Group.Id) : $"{schedule.Id}");

    public static Link LinkTo(Control control) => new($"/controls/{control.Id}", NameOf(control));

    /// <summary>The order as the subject of a sentence.</summary>
    public static object SubjectOf(Order order, Scope scope, GroupTree groups)
    {
        if (!scope.Includes(order))
        {
            return order.Kind == OrderKind.Binding
                ? T("a binding order from outside your company")
                : T("an order from outside your company");
        }

        if (order.Control is not { } control)
        {
            return groups.Find(order.Program) is { } group
                ? new Link($"/groups/{group.Id}", T("the default of group {0}", group.Id))
                : T("the device's own default");
        }

        return new Link(
            order.Kind == OrderKind.Envelope ? $"/devices/{control.Device!.Id}/envelope" : $"/controls/{control.Id}",
            order.Kind switch
            {
                OrderKind.Envelope => T("its envelope"),
                OrderKind.Share => T("its share of the schedule for {0}", control.Group?.Id),
                OrderKind.Binding => T("the binding control “{0}”", NameOf(control)),
                _ => T("the control “{0}”", NameOf(control)),
            }
        );
    }

    public static string AddresseeOf(Control control) =>
        control switch
        {
            { Device: { } device } => $"{device.Id}",
            { Group: { } group } => T("group {0}", group.Id),
            _ => T("the whole fleet"),
        };

    private static bool IsGenerated<TRecord>(Id<TRecord> id) => Key.TryParse(id.ToString(), out _);
}
