using static Sep2.Admin.Wording;

namespace Sep2.Admin;

/// <summary>People type names into filters, where the API takes ids.</summary>
internal sealed class FilterNames(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    ControlIndex controlIndex,
    AccessIndex accessIndex
)
{
    /// <returns>The text itself for a parameter that names nothing.</returns>
    public string IdOf(string parameter, string text, Scope scope) =>
        parameter switch
        {
            "device" or "aggregator" when !Exists<Device>(text, id => deviceIndex.Find(id, scope)) => OnlyOne(
                parameter,
                text,
                deviceIndex
                    .All.Select(entry => entry.Device)
                    .Where(device => IsSame(device.Name, text) && scope.Includes(device))
                    .Select(device => $"{device.Id}")
            ),
            "group" when !Exists<Group>(text, id => groupIndex.Tree.Find(id, scope)) => OnlyOne(
                parameter,
                text,
                scope.GroupsIn(groupIndex.Tree).Where(group => IsSame(group.Name, text)).Select(group => $"{group.Id}")
            ),
            "control" when !Exists<Control>(text, id => scope.Shown(controlIndex.Find(id)?.Id)) => OnlyOne(
                parameter,
                text,
                controlIndex
                    .After(null)
                    .Where(control => IsSame(control.Description, text) && scope.Includes(control))
                    .Select(control => $"{control.Id}")
            ),
            "actor" => ActorOf(text),
            _ => text,
        };

    private static bool Exists<TRecord>(string text, Func<Id<TRecord>, object?> find) =>
        Id.TryParse<TRecord>(text) is { } id && find(id) is not null;

    private static bool IsSame(string? name, string text) => text.Equals(name, StringComparison.OrdinalIgnoreCase);

    // An id that nothing has now may be that of something deleted, which the records still know.
    private static string OnlyOne(string parameter, string text, IEnumerable<string> ids) =>
        ids.Take(2).ToList() switch
        {
            [var only] => only,
            [] when Id.TryParse<Device>(text) is not null => text,
            [] => throw FleetException.Invalid(
                parameter,
                T("Nothing is called “{0}”. Choose from the list that opens as you type.", text)
            ),
            _ => throw FleetException.Invalid(
                parameter,
                T("Several are called “{0}”. Choose one from the list that opens as you type.", text)
            ),
        };

    private string ActorOf(string text)
    {
        if (text.Contains(':', StringComparison.Ordinal) || text is "admin" or AuditTrail.Server)
        {
            return text;
        }

        var isToken = Id.TryParse<AccessToken>(text) is not null && accessIndex.FindUser(text) is null;
        return isToken ? $"token:{text}" : $"user:{text.ToLowerInvariant()}";
    }
}
