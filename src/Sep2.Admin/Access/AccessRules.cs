namespace Sep2.Admin;

/// <summary>Who may use a route. A route is given by its pattern or its path, in the API or the console.</summary>
internal static class AccessRules
{
    public static bool Allow(Actor actor, string method, string route) => WhyNot(actor, method, route) is null;

    /// <param name="route">Null for a path that has no route.</param>
    public static void Require(Actor actor, string method, string? route)
    {
        // Whoever has any role may learn that a path does not exist.
        var cause = route is null ? WhyNot(actor, HttpMethods.Get, "/me") : WhyNot(actor, method, route);
        if (cause is not null)
        {
            throw FleetException.Forbidden(null, cause);
        }
    }

    private static string? WhyNot(Actor actor, string method, string route)
    {
        var isApi = route.StartsWith(AdminApi.Prefix, StringComparison.Ordinal);
        var path = (isApi ? route[AdminApi.Prefix.Length..] : route).Trim('/').Split('/');
        var needed = RoleFor(method, path);
        if (!actor.May(needed) && !(actor.Roles.Contains(Role.Installer) && IsForInstallers(method, path, isApi)))
        {
            return $"This needs the role {ApiJson.NameOf(needed)}, which {actor.Name} does not have. Ask an admin for it.";
        }

        return actor.Scope.IsWhole || CompanyRoutes.Include(method, path)
            ? null
            : $"This concerns the whole server, and {actor.Name} is confined to some groups. Ask the server's operator.";
    }

    private static Role RoleFor(string method, string[] path) =>
        path switch
        {
            ["tokens" or "users" or "access" or "companies", ..] => Role.Admin,
            // A webhook sends the fleet's data away for good, and its URL may be a secret.
            ["webhooks", ..] => Role.Admin,
            ["pki", "expiring"] => Role.Viewer,
            ["pki", ..] or ["devices", _, "certificate"] => Role.PkiAdmin,

            // A trace shows whatever a device sends.
            ["devices", _, "trace"] or ["emergency"] => Role.Operator,

            // A file may hold a credential.
            ["files", _, "content"] => Role.Operator,
            _ => HttpMethods.IsGet(method) ? Role.Viewer : Role.Operator,
        };

    private static bool IsForInstallers(string method, string[] path, bool isApi) =>
        path switch
        {
            ["" or "me" or "test-sequences"] or ["devices", _, "tests", ..] => true,
            ["devices"] or ["devices", _, "checklist"] => isApi && HttpMethods.IsGet(method),
            _ => false,
        };
}
