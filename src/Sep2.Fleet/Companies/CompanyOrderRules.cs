namespace Sep2.Fleet;

/// <summary>Which orders a company may give and withdraw. None may outrank what an admin has allowed it.</summary>
internal static class CompanyOrderRules
{
    public static void RequireKind(Scope scope, bool isForFleet, bool isBinding)
    {
        if (isForFleet && !scope.IsWhole)
        {
            throw FleetException.Forbidden(
                "fleet",
                "A company cannot address the whole fleet. Name one of your groups."
            );
        }

        if (isBinding && !scope.MayBind)
        {
            throw FleetException.Forbidden(
                "binding",
                "A company needs mayBind for a binding control. Ask an admin for it."
            );
        }
    }

    /// <summary>A group's orders have its primacy.</summary>
    public static void RequireRankOf(Scope scope, Group group, string? field)
    {
        if (group.Placement.Primacy < scope.BestPrimacy())
        {
            throw FleetException.Forbidden(
                field,
                $"Group '{group.Id}' has primacy {group.Placement.Primacy}, and the best that you may use is {scope.BestPrimacy()}."
            );
        }
    }

    /// <summary>
    /// A device's own program has primacy 0, and stays with the device when it leaves the company. So a company's
    /// control for a device becomes one of its group, narrowed to that member, at the company's best primacy.
    /// </summary>
    public static Control Confine(Scope scope, Control control, Group? group, Device? device)
    {
        if (scope.IsWhole)
        {
            return control;
        }

        if (group is not null)
        {
            if (!control.Binding)
            {
                RequireRankOf(scope, group, "group");
            }

            return control with
            {
                CompanyGroup = scope.GrantedGroupAbove(group.Key)!.Key,
            };
        }

        var granted = device!
            .Groups.Select(key => scope.GrantedGroupAbove(key))
            .OfType<Group>()
            .MinBy(candidate => (candidate.Placement.Primacy, candidate.Key))!;
        var best = scope.BestPrimacy();
        return control with
        {
            Group = new(granted.Key, granted.Id),
            CompanyGroup = granted.Key,
            Primacy = control.Binding || best == granted.Placement.Primacy ? null : best,
        };
    }

    /// <summary>A company cancels what it has sent, and what it could override anyway.</summary>
    public static bool MayCancel(Requester requester, Control control, GroupTree tree)
    {
        var scope = requester.Scope;
        if (scope.IsWhole)
        {
            return true;
        }

        if (!scope.Includes(control))
        {
            return false;
        }

        if (control.Binding)
        {
            return scope.MayBind;
        }

        var isOwn = control.CompanyGroup is not null && control.OrderedBy == requester.Name;
        var primacy = control.Primacy ?? tree.Find(control.Group?.Key)?.Placement.Primacy ?? 0;
        return isOwn || primacy >= scope.BestPrimacy();
    }

    /// <summary>No control lifts an envelope, and a site has only one, so publishing replaces what is there.</summary>
    public static void RequireEnvelope(Scope scope, DeviceEntry entry, DateTimeOffset now)
    {
        if (scope.IsWhole)
        {
            return;
        }

        if (!scope.MayBind)
        {
            throw FleetException.Forbidden(null, "A company needs mayBind to change an envelope. Ask an admin for it.");
        }

        // A north-bound source has a layer of its own, which no publication touches.
        if (entry.SeriesOf(group: null) is { } envelope && HasOthers(scope, envelope, envelope.LayerOf(null), now))
        {
            throw FleetException.Forbidden(
                null,
                $"Site '{entry.Device.Id}' has an envelope from outside your company, which you cannot change."
            );
        }
    }

    public static bool HasEnvelopeOfOthers(Scope scope, DeviceEntry entry, DateTimeOffset now) =>
        entry.SeriesOf(group: null) is { } envelope && HasOthers(scope, envelope, envelope.AllLayers(), now);

    private static bool HasOthers(
        Scope scope,
        OrderSeries envelope,
        IEnumerable<Segment> segments,
        DateTimeOffset now
    ) =>
        !segments
            .Where(segment => segment.Interval.End > now)
            .Select(segment => envelope.Publishers[(int)segment.Source])
            .Distinct()
            .All(scope.IncludesActor);
}
