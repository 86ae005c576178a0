using System.CommandLine;

namespace Sep2Server.Commands;

/// <summary>Options that mean the same in every command.</summary>
internal static class CommonOptions
{
    public static Option<string> Data()
    {
        var option = Path("--data", "DIR", "The data directory.");
        option.DefaultValueFactory = _ => "./data";
        return option;
    }

    public static Option<bool> Json() => new("--json") { Description = "Print the result as JSON." };

    public static Option<bool> Force(string description) => new("--force") { Description = description };

    /// <summary>A file or folder. An empty value, as an unset shell variable gives, is refused.</summary>
    public static Option<string> Path(string name, string helpName, string description, bool required = false)
    {
        var option = new Option<string>(name)
        {
            HelpName = helpName,
            Description = description,
            Required = required,
        };
        option.Validators.Add(result =>
        {
            if (result.Tokens.Any(token => string.IsNullOrWhiteSpace(token.Value)))
            {
                result.AddError($"Option '{name}' is empty");
            }
        });
        return option;
    }
}
