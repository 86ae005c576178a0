namespace Sep2.Admin;

/// <summary>Which role a route needs.</summary>
internal static class AccessRules
{
    /// <param name="route">Its pattern, in the API or the console.</param>
    public static Role RoleFor(string method, string route) =>
        (route.StartsWith(AdminApi.Prefix, StringComparison.Ordinal) ? route[AdminApi.Prefix.Length..] : route)
            .Trim('/')
            .Split('/') switch
        {
            ["tokens" or "users" or "access", ..] => Role.Admin,
            // A webhook sends the fleet's data away for good, and its URL may be a secret.
            ["webhooks", ..] => Role.Admin,
            ["pki", "expiring"] or ["sign-out"] => Role.Viewer,
            ["pki", ..] or ["devices", _, "certificate"] => Role.PkiAdmin,

            // A trace shows whatever a device sends.
            ["devices", _, "trace"] => Role.Operator,
            _ => HttpMethods.IsGet(method) ? Role.Viewer : Role.Operator,
        };
}
