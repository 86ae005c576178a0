namespace Sep2.Admin;

internal static class SearchText
{
    /// <summary>Whether one of the fields has the text, in any case and without the spaces around it.</summary>
    public static bool IsIn(string search, params ReadOnlySpan<string?> fields)
    {
        foreach (var field in fields)
        {
            if (
                field is not null
                && field.AsSpan().Contains(search.AsSpan().Trim(), StringComparison.OrdinalIgnoreCase)
            )
            {
                return true;
            }
        }

        return false;
    }
}
