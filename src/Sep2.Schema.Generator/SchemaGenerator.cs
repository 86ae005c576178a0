using System.Collections.Immutable;
using System.Xml;
using Microsoft.CodeAnalysis;
using Sep2.Schema.Generator.Composing;
using Sep2.Schema.Generator.Emitting;
using Sep2.Schema.Generator.Model;

namespace Sep2.Schema.Generator;

/// <summary>Turns the files in <c>schemas/</c> into classes, writers, readers and the tables of EXI.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class SchemaGenerator : IIncrementalGenerator
{
    private static readonly DiagnosticDescriptor BadSchema = new(
        "SEP001",
        "The schemas cannot be turned into code",
        "{0}",
        "Schema",
        DiagnosticSeverity.Error,
        isEnabledByDefault: true
    );

    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        var files = context
            .AdditionalTextsProvider.Where(file => Path.GetExtension(file.Path) is ".xsd" or ".xml")
            .Select((file, cancel) => new SchemaFile(file.Path, file.GetText(cancel)?.ToString() ?? ""));
        context.RegisterSourceOutput(files.Collect(), Generate);
    }

    private static void Generate(SourceProductionContext context, ImmutableArray<SchemaFile> files)
    {
        try
        {
            var model = new ClassModel([.. Composer.Compose(files).Select(WireEdition.From)]);
            context.AddSource("Classes.g.cs", ClassEmitter.Emit(model));
            context.AddSource("Catalog.g.cs", CatalogEmitter.Emit(model));
            context.AddSource("Writers.g.cs", new WriterEmitter(model).Emit());
            context.AddSource("ExiSchemas.g.cs", ExiEmitter.Emit(ExiEdition.From(files, model.Editions)));
            context.AddSource("Readers.g.cs", new ReaderEmitter(model).Emit());
        }
        catch (Exception fault) when (fault is InvalidDataException or XmlException)
        {
            context.ReportDiagnostic(Diagnostic.Create(BadSchema, Location.None, fault.Message));
        }
    }
}
