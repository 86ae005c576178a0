namespace Sep2.Admin;

/// <summary>The binding controls that run now, of which every page tells.</summary>
internal sealed class BindingOrders(
    ControlIndex controlIndex,
    GroupIndex groupIndex,
    OpenTestIndex openTests,
    TimeProvider clock
)
{
    /// <summary>The widest first. They include those from outside a company that reach it, which it may not look into.</summary>
    public List<Control> Running(Scope scope)
    {
        var now = clock.GetUtcNow();
        return
        [
            .. controlIndex
                .Binding.EndingAfter(now)
                .Where(control =>
                    control.StatusAt(now) == ControlStatus.Active && !IsTestStep(control) && Reaches(control, scope)
                )
                .OrderBy(control => (control.Device is not null, control.Group is not null, -control.Created.Sequence)),
        ];
    }

    // A capability test binds one site for minutes, and is no emergency.
    private bool IsTestStep(Control control) =>
        control.Device is { } device && openTests.Of(device.Key)?.Test.Controls.Contains(control.Id) == true;

    private bool Reaches(Control control, Scope scope)
    {
        if (scope.IsWhole || control.IsForFleet())
        {
            return true;
        }

        return control.Device is { } device
            ? scope.IncludesDevice(device.Key)
            : scope.IncludesGroup(control.Group!.Key)
                || groupIndex.Tree.WithAncestors(scope.Company.Groups).ContainsKey(control.Group.Key);
    }
}
